// What the manual says of a rule. Its pages come with the package.
import { readFileSync } from "node:fs";

export interface RuleHelp {
  /** One sentence on what it finds. */
  summary: string;
  /** That, and why it matters. */
  description: string;
  /** The whole page, without its title and links. */
  markdown: string;
}

/** The findings of the parser, which has no page for each. */
const PARSER_PAGES = new Map([
  [
    "syntax",
    "Finds what makes a query invalid.\n\nA store will refuse the query, and no other advice is given until it is mended.",
  ],
  [
    "vendor-syntax",
    "Finds syntax that only some stores accept.\n\nThe query will fail on other stores. Name the store that runs it " +
      "with `--engine`, or make such syntax an error with `--dialect standard`.",
  ],
]);

export function ruleHelp(rule: string): RuleHelp {
  const page = PARSER_PAGES.get(rule) ?? readFileSync(new URL(`../../docs/rules/${rule}.md`, import.meta.url), "utf8");
  const markdown = page
    .replaceAll("\r\n", "\n")
    .replace(/^# .*|\n\[All rules\].*/g, "")
    .replace(/\[([^\]\n]+)\]\([^):\s]+\)/g, "$1")
    .trim();
  const [summary = "", reason = ""] = markdown.split("\n\n").map((paragraph) => paragraph.replaceAll("\n", " "));
  const isProse = !reason.includes("```") && !reason.startsWith("|");
  return { summary, description: isProse ? `${summary} ${reason}` : summary, markdown };
}
