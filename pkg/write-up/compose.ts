// What a report says, and in which order.
import type { Diagnosis, Operator } from "../generated.js";
import { diffLines } from "../line-diff.js";
import { duration } from "../words.js";
import type { Block, WriteUp } from "./blocks.js";
import { describeBottleneck, listSteps, STEP_LEGEND } from "./diagnosis.js";
import { describeCandidate, describeTuning, rankCandidates, type TuningResult } from "./tuning.js";

export interface WriteUpContext {
  /** The endpoint's URL, or the name of other data. Credentials and parameters are left out of a URL. */
  source?: string;
  /** The store's name, if there is no tuning to give it. */
  engine?: string;
  defaultGraphs?: string[];
  namedGraphs?: string[];
  /** When it was measured. */
  date?: Date;
  /** The diagnosis of the tuning's `best`. */
  after?: Diagnosis;
}

export function compose(
  query: string,
  diagnosis: Diagnosis | undefined,
  tuning: TuningResult | undefined,
  context: WriteUpContext,
): WriteUp {
  const bottleneck = diagnosis && describeBottleneck(query, diagnosis.bottleneck);
  const outcome = tuning && describeTuning(tuning);
  const verdicts = [bottleneck?.title, outcome?.headline].filter(Boolean).join(". ");
  const blocks: Block[] = [
    ...(tuning ? [paragraph(tuning.summary)] : []),
    ...list(circumstances(tuning, context)),
    ...section("Warnings", list([...new Set(tuning ? warningsOf(tuning) : [])].map(withoutSecretsInUrls))),
    ...section("Where the time goes", diagnosis ? cause(query, diagnosis) : []),
    ...section("The query", [{ kind: "query", text: query, marked: bottleneck?.place?.range }]),
    ...section("Its steps", diagnosis ? steps(diagnosis) : []),
    ...section("The store's own plan", storePlan(diagnosis?.storePlan ?? [])),
    ...(tuning && outcome?.hasWinner ? winner(query, tuning, context.after) : []),
    ...section("What could be given up for speed", list(diagnosis?.bottleneck.tradeoffs ?? [])),
    ...section("All that was tried", tuning ? candidates(tuning) : []),
  ];
  return { title: verdicts ? `SPARQL query report: ${verdicts}` : "SPARQL query report", blocks };
}

function paragraph(text: string): Block {
  return { kind: "paragraph", text };
}

function list(items: string[]): Block[] {
  return items.length === 0 ? [] : [{ kind: "list", items }];
}

function section(title: string, blocks: Block[]): Block[] {
  return blocks.length === 0 ? [] : [{ kind: "heading", text: title }, ...blocks];
}

function circumstances(tuning: TuningResult | undefined, context: WriteUpContext): string[] {
  const { source, defaultGraphs = [], namedGraphs = [], date } = context;
  const engine = tuning?.engine ?? context.engine;
  return [
    ...(source ? [`Measured on: \`${withoutSecrets(source)}\``] : []),
    ...defaultGraphs.map((graph) => `Default graph: \`${graph}\``),
    ...namedGraphs.map((graph) => `Named graph: \`${graph}\``),
    ...(engine ? [`Engine: ${engine}`] : []),
    ...(date ? [`Date: ${date.toISOString().slice(0, 16).replace("T", " ")} UTC`] : []),
    "Made by sparql-advisor. Times include the network.",
  ];
}

/** A report is for publishing, and a URL's parameters may hold a key. */
function withoutSecrets(source: string): string {
  return source.replace(/^(\w+:\/\/)[^/]*@/, "$1").replace(/[?#].*/s, "");
}

/** A failure's message may name the endpoint. */
function withoutSecretsInUrls(message: string): string {
  return message.replace(/https?:\/\/\S*[^\s.,:;)]/g, withoutSecrets);
}

function warningsOf({ stopped, original, warnings }: TuningResult): string[] {
  return [stopped?.message, original.failure?.message, ...warnings].filter((message) => message !== undefined);
}

function cause(query: string, { bottleneck }: Diagnosis): Block[] {
  const { title, place, basis } = describeBottleneck(query, bottleneck);
  if (!place) return [paragraph(`${title}. ${bottleneck.message}`)];
  return [
    paragraph(`${title} (${place.lines.toLowerCase()}). ${bottleneck.message}`),
    { kind: "query", text: query.slice(place.range.start, place.range.end) },
    { kind: "note", text: basis },
  ];
}

function steps(diagnosis: Diagnosis, isBlaming = true): Block[] {
  const rows = listSteps(diagnosis).map(({ step, depth, isBlamed, rowsText, timeText, details }) => ({
    cells: [
      { code: step.label, depth },
      rowsText,
      timeText,
      (isBlaming && isBlamed ? "To blame. " : "") + withoutSecretsInUrls(details),
    ],
    isMarked: isBlaming && isBlamed,
  }));
  if (rows.length === 0) return [];
  return [
    { kind: "table", columns: ["Step", "Rows", "Time", "Details"], numeric: ["Rows", "Time"], rows },
    { kind: "note", text: STEP_LEGEND },
  ];
}

function storePlan(operators: Operator[]): Block[] {
  const rows = operators.map(({ description, depth, rows, ms }) => ({
    cells: [{ code: description, depth }, rows?.toLocaleString("en") ?? "", ms === undefined ? "" : duration(ms)],
  }));
  if (rows.length === 0) return [];
  return [{ kind: "table", columns: ["Operator", "Rows", "Time"], numeric: ["Rows", "Time"], rows }];
}

function winner(query: string, tuning: TuningResult, after: Diagnosis | undefined): Block[] {
  const { best, bestPortable, original } = tuning;
  const hasStandardForm = best.usesVendorSyntax && bestPortable.query !== original.query;
  return [
    ...section("The faster query", [...list(best.steps), { kind: "query", text: best.query }]),
    ...section("What changed", [{ kind: "diff", lines: diffLines(query, best.query) }]),
    ...section("Proof", list(describeTuning(tuning).proof)),
    ...section("The faster query's steps", after ? steps(after, false) : []),
    ...section("The fastest in standard SPARQL", hasStandardForm ? [{ kind: "query", text: bestPortable.query }] : []),
  ];
}

function candidates(tuning: TuningResult): Block[] {
  const rows = [tuning.original, ...rankCandidates(tuning)].map((candidate) => {
    const { time, outcome } = describeCandidate(candidate);
    return { cells: [candidate.label, time, outcome] };
  });
  return [{ kind: "table", columns: ["Formulation", "Median", "Outcome"], numeric: ["Median"], rows }];
}
