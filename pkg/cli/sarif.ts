// Findings as SARIF 2.1.0, the format that code scanning services read.
import { existsSync } from "node:fs";
import { dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { pathToFileURL } from "node:url";
import type { Log, Region, ReportingDescriptor, Result } from "sarif";
import { Lines } from "../lines.js";
import { describeSafety, type Finding, groupFindings, type Range } from "../report.js";
import { type QueryFile, withLineEndsOf } from "./files.js";
import { lineHashes } from "./line-hash.js";
import { ruleHelp } from "./rule-help.js";
import { VERSION } from "./version.js";

const LEVELS = { error: "error", warning: "warning", info: "note" } as const;
/** GitHub's names for the levels, the gravest first. */
const SEVERITIES = { error: "error", warning: "warning", note: "recommendation" } as const;
/** GitHub's limit for a rule's descriptions. */
const DESCRIPTION_LENGTH = 1000;

export function sarifResults(file: QueryFile, findings: Finding[]): Result[] {
  if (findings.length === 0) return [];
  const lines = new Lines(file.text);
  const hashOf = lineHashes(file.byteOrderMark ? `\ufeff${file.text}` : file.text);
  const artifactLocation = { uri: uriOf(file.path) };
  return groupFindings(findings).map(({ finding, rewrites }) => ({
    ruleId: finding.rule,
    level: LEVELS[finding.severity],
    message: { text: literal(`${finding.message}\n\n${finding.explanation}`.trim()) },
    locations: [{ physicalLocation: { artifactLocation, region: regionOf(lines, finding.range) } }],
    partialFingerprints: { primaryLocationLineHash: hashOf(lines.position(finding.range.start).line) },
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
  const ids = [...new Set(results.map(({ ruleId }) => ruleId ?? ""))].sort();
  const rules = ids.map((id) =>
    describeRule(
      id,
      results.filter(({ ruleId }) => ruleId === id),
    ),
  );
  return {
    $schema: "https://json.schemastore.org/sarif-2.1.0.json",
    version: "2.1.0",
    runs: [
      {
        tool: { driver: { name: "sparql-advisor", version: VERSION, semanticVersion: VERSION, rules } },
        invocations: [{ executionSuccessful: isComplete }],
        columnKind: "utf16CodeUnits",
        newlineSequences: ["\r\n", "\n", "\r"],
        results: results.map((result) => ({ ...result, ruleIndex: ids.indexOf(result.ruleId ?? "") })),
      },
    ],
  };
}

/** A finding's level depends on the store and the data, so a rule gets the gravest of its results'. */
function describeRule(id: string, results: Result[]): ReportingDescriptor {
  const { summary, description, markdown } = ruleHelp(id);
  const levels = Object.keys(SEVERITIES) as (keyof typeof SEVERITIES)[];
  const level = levels.find((candidate) => results.some((result) => result.level === candidate)) ?? "note";
  const plain = (text: string): string => text.replace(/^```.*\n?|^#+ |`/gm, "");
  return {
    id,
    name: id.replace(/(?:^|-)(\w)/g, (_, letter: string) => letter.toUpperCase()),
    shortDescription: { text: plain(summary).slice(0, DESCRIPTION_LENGTH) },
    fullDescription: { text: plain(description).slice(0, DESCRIPTION_LENGTH) },
    help: { text: plain(markdown), markdown },
    defaultConfiguration: { level },
    properties: { tags: ["sparql"], "problem.severity": SEVERITIES[level] },
  };
}

/** In a SARIF message, braces mark placeholders and square brackets links. */
function literal(text: string): string {
  return text.replace(/[{}]/g, "$&$&").replace(/[[\]]/g, "\\$&");
}

/** Code scanning wants a path from the root of the repository, wherever the command ran and however it named the file. */
function uriOf(path: string): string {
  if (path === "-") return "stdin";
  const inside = relative(repositoryRoot(), resolve(path));
  const isOutside = isAbsolute(inside) || inside.startsWith(`..${sep}`);
  return isOutside ? pathToFileURL(path).href : inside.split(sep).map(encodeURIComponent).join("/");
}

/** Outside a Git repository, the working folder. */
function repositoryRoot(): string {
  for (let folder = process.cwd(); dirname(folder) !== folder; folder = dirname(folder)) {
    if (existsSync(join(folder, ".git"))) return folder;
  }
  return process.cwd();
}

function regionOf(lines: Lines, range: Range): Region {
  const [start, end] = [lines.position(range.start), lines.position(range.end)];
  return { startLine: start.line, startColumn: start.column, endLine: end.line, endColumn: end.column };
}
