// Findings as SARIF 2.1.0, the format that code scanning services read.
import { isAbsolute, sep } from "node:path";
import { pathToFileURL } from "node:url";
import type { Log, Region, Result } from "sarif";
import { Lines } from "../lines.js";
import { describeSafety, type Finding, groupFindings, type Range } from "../report.js";
import { type QueryFile, withLineEndsOf } from "./files.js";
import { VERSION } from "./version.js";

const LEVELS = { error: "error", warning: "warning", info: "note" } as const;

export function sarifResults(file: QueryFile, findings: Finding[]): Result[] {
  const lines = new Lines(file.text);
  const artifactLocation = { uri: uriOf(file.path) };
  return groupFindings(findings).map(({ finding, rewrites }) => ({
    ruleId: finding.rule,
    level: LEVELS[finding.severity],
    message: { text: literal(`${finding.message}\n\n${finding.explanation}`.trim()) },
    locations: [{ physicalLocation: { artifactLocation, region: regionOf(lines, finding.range) } }],
    // Tools apply a fix without asking, so only those that keep the answers are listed.
    fixes: rewrites
      .filter(({ proven, edits }) => proven && edits.length > 0)
      .map((rewrite) => ({
        description: { text: literal(`${rewrite.title} (${describeSafety(rewrite)})`) },
        artifactChanges: [
          {
            artifactLocation,
            replacements: rewrite.edits.map((edit) => ({
              deletedRegion: regionOf(lines, edit),
              insertedContent: { text: withLineEndsOf(file.text, edit.text) },
            })),
          },
        ],
      })),
  }));
}

export function sarifLog(results: Result[], isComplete: boolean): Log {
  const rules = [...new Set(results.map(({ ruleId }) => ruleId ?? ""))].sort().map((id) => ({ id }));
  return {
    $schema: "https://json.schemastore.org/sarif-2.1.0.json",
    version: "2.1.0",
    runs: [
      {
        tool: { driver: { name: "sparql-advisor", version: VERSION, rules } },
        invocations: [{ executionSuccessful: isComplete }],
        columnKind: "utf16CodeUnits",
        newlineSequences: ["\r\n", "\n", "\r"],
        results,
      },
    ],
  };
}

/** In a SARIF message, braces mark placeholders and square brackets links. */
function literal(text: string): string {
  return text.replace(/[{}]/g, "$&$&").replace(/[[\]]/g, "\\$&");
}

function uriOf(path: string): string {
  if (path === "-") return "stdin";
  return isAbsolute(path) ? pathToFileURL(path).href : path.split(sep).map(encodeURIComponent).join("/");
}

function regionOf(lines: Lines, range: Range): Region {
  const [start, end] = [lines.position(range.start), lines.position(range.end)];
  return { startLine: start.line, startColumn: start.column, endLine: end.line, endColumn: end.column };
}
