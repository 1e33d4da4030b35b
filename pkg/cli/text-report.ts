// Findings for people: the source with the range underlined, the explanation, and each rewrite as a diff.
import { structuredPatch } from "diff";
import stringWidth from "string-width";
import { applyEdits } from "../edits.js";
import { Lines, withLineFeeds } from "../lines.js";
import { describeSafety, type Finding, groupFindings, type Range, type Rewrite, type Severity } from "../report.js";
import { counted } from "../words.js";
import { type QueryFile, withLineEndsOf } from "./files.js";
import { type Colour, paint, print, visible, wrap } from "./terminal.js";

const COLOURS: Record<Severity, Colour> = { error: "red", warning: "yellow", info: "cyan" };
const SOURCE_LINES = 4;
const DIFF_LINES = 60;
/** Queries from logs are often one very long line. */
const LINE_LENGTH = 160;
const LEAD_LENGTH = 40;

export function printFindings(file: QueryFile, findings: Finding[]): void {
  const lines = new Lines(file.text);
  for (const { finding, rewrites } of groupFindings(findings)) {
    const { line, column } = lines.position(finding.range.start);
    const colour = COLOURS[finding.severity];
    const label = paint(colour, `${finding.severity}[${finding.rule}]`);
    print(`${file.name}:${line}:${column}: `, label, " ", paint("bold", finding.message));
    printSource(lines, finding.range, colour);
    printProse(finding.explanation);
    for (const rewrite of rewrites) printRewrite(file.text, rewrite);
    print();
  }
}

function printSource(lines: Lines, range: Range, colour: Colour): void {
  const first = lines.position(range.start).line;
  const last = lines.position(Math.max(range.start, range.end - 1)).line;
  const margin = (label: string | number) => paint("dim", `${String(label).padStart(String(last).length + 2)} | `);
  for (let line = first; line <= last; line++) {
    if (line === first + SOURCE_LINES - 1 && line < last) {
      print(margin("…"));
      line = last;
    }
    const text = lines.text(line);
    const start = line === first ? range.start - lines.start(line) : text.length - text.trimStart().length;
    const [before, marked, after] = excerpt(text, start, range.end - lines.start(line));
    print(margin(line), before, marked, after);
    if (!marked && line !== first) continue;
    print(margin(""), " ".repeat(stringWidth(before)), paint(colour, "^".repeat(Math.max(1, stringWidth(marked)))));
  }
}

/** What to show of a line before, inside and after a range. */
function excerpt(text: string, start: number, end: number): [string, string, string] {
  const from = text.length > LINE_LENGTH ? Math.max(0, start - LEAD_LENGTH) : 0;
  const to = from + LINE_LENGTH;
  const show = (a: number, b: number): string => visible(text.slice(a, Math.min(b, to))).replaceAll("\t", "    ");
  return [(from > 0 ? "…" : "") + show(from, start), show(start, end), show(end, to) + (to < text.length ? "…" : "")];
}

function printProse(text: string, bullet = ""): void {
  if (!text) return;
  const lines = wrap(text, 2 + bullet.length);
  lines.forEach((line, index) => print("  ", index === 0 ? bullet : " ".repeat(bullet.length), line));
}

function printRewrite(text: string, rewrite: Rewrite): void {
  print();
  const safety = paint(rewrite.proven ? "green" : "yellow", describeSafety(rewrite));
  print("  ", paint("bold", rewrite.title), " (", safety, ")");
  rewrite.steps?.forEach((step, index) => printProse(step, `${index + 1}. `));
  for (const fact of rewrite.evidence) printProse(fact, "• ");
  for (const caution of rewrite.cautions ?? []) printProse(caution, "! ");
  printDiff(text, withLineEndsOf(text, applyEdits(text, rewrite.edits)));
}

function printDiff(before: string, after: string): void {
  const unify = (text: string): string => withLineFeeds(text).replace(/\n?$/, "\n");
  const patch = structuredPatch("", "", unify(before), unify(after), "", "", { context: 1, maxEditLength: 1000 });
  if (!patch) return print(paint("dim", "    The change is too large to show. `--format json` has it."));
  const lines = patch.hunks.flatMap((hunk) => [`@@ line ${hunk.oldStart}`, ...focus(hunk.lines)]);
  for (const line of lines.slice(0, DIFF_LINES)) {
    print("    ", paint(line.startsWith("+") ? "green" : line.startsWith("-") ? "red" : "dim", line));
  }
  if (lines.length > DIFF_LINES)
    print("    ", paint("dim", `… and ${counted(lines.length - DIFF_LINES, "more line")}`));
}

/** Shortens a hunk's long lines to where they start to differ. */
function focus(lines: string[]): string[] {
  const [removed = "", added = ""] = ["-", "+"].map((sign) => lines.find((line) => line.startsWith(sign))?.slice(1));
  let shared = 0;
  while (shared < removed.length && removed[shared] === added[shared]) shared++;
  return lines.map((line) => {
    const text = line.slice(1);
    return line.charAt(0) + excerpt(text, text === removed || text === added ? shared : 0, text.length).join("");
  });
}
