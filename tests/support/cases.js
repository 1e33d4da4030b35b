// Small hostile cases: the traps, and the examples in the rules' doc comments.
import { readdirSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

const advisorFolder = fileURLToPath(new URL("../../crates/advisor/", import.meta.url));
const read = (path) => readFileSync(advisorFolder + path, "utf8");

export const TRAP_DATA = read("tests/differential/traps.trig");

/** @type {{ id: string, query: string, wrong: string, rows: number }[]} */
export const TRAPS = read("tests/differential/traps.jsonl")
  .trim()
  .split("\n")
  .map((line) => JSON.parse(line));

export const EXAMPLE_PREFIXES = "PREFIX : <http://example.org/>\nPREFIX xsd: <http://www.w3.org/2001/XMLSchema#>\n";

/** The queries in the speed rules' examples. */
export function ruleExamples() {
  return readdirSync(`${advisorFolder}src/rules/speed`, { recursive: true })
    .filter((file) => file.endsWith(".rs"))
    .flatMap((file) => {
      const comment =
        read(`src/rules/speed/${file}`)
          .match(/^\/\/!.*\n/gm)
          ?.join("")
          .replace(/^\/\/! ?/gm, "") ?? "";
      return [...comment.matchAll(/```sparql\n([^`]*)```/g)].map(([, query], index) => ({
        id: `${file} ${index + 1}`,
        query: EXAMPLE_PREFIXES + query,
      }));
    });
}
