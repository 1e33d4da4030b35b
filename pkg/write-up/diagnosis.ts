// A diagnosis in words, the same on the page, in the widget and in a report.
import type { Bottleneck, BottleneckCause, Diagnosis, Range, Step } from "../generated.js";
import { Lines } from "../lines.js";
import { counted, duration } from "../words.js";

const CAUSES: Record<BottleneckCause, string> = {
  scan: "A large scan",
  join: "A join that blows up",
  order: "A bad join order",
  "per-row": "Work repeated for each row",
  path: "A costly path",
  sort: "Sorting",
  grouping: "Grouping",
  planning: "The store's planning",
  output: "The size of the answer",
  service: "Another endpoint",
  none: "Nothing in it is slow",
  unknown: "No single cause",
};
const BASES: Record<Bottleneck["basis"], string> = {
  measured: "Measured by timing the query with and without this part.",
  inferred: "Inferred from counts, or by ruling the other parts out.",
};
const ROUGHLY = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 2 });

/** How to read the figures of `listSteps`. */
export const STEP_LEGEND =
  "Rows are counted after each step, and a time is what that step adds. " +
  "≥ is a count or a run that was stopped. ~ is an estimate; all else is measured.";

export interface BottleneckWords {
  /** The cause, in a few words. */
  title: string;
  /** The part to blame. Absent when none was singled out. */
  place?: { range: Range; lines: string };
  /** A sentence on how that is known. */
  basis: string;
}

export function describeBottleneck(query: string, { cause, range, basis }: Bottleneck): BottleneckWords {
  const words = { title: CAUSES[cause], basis: BASES[basis] };
  if (cause === "none" || cause === "unknown" || range.start >= range.end) return words;
  const lines = new Lines(query);
  const [first, last] = [range.start, range.end - 1].map((offset) => lines.position(offset).line);
  return { ...words, place: { range, lines: first === last ? `Line ${first}` : `Lines ${first}–${last}` } };
}

export interface ListedStep {
  step: Step;
  /** 0 for the whole query. */
  depth: number;
  /** Whether the bottleneck lies in it, and in none of its children. */
  isBlamed: boolean;
  /** What the step adds or, for the whole query, its total. */
  ms?: number;
  rowsText: string;
  /** Empty if it was not timed. */
  timeText: string;
  /** All that is known of it, in sentences. */
  details: string;
}

/** The tree as rows, each parent before its children. */
export function listSteps({ steps, bottleneck }: Diagnosis): ListedStep[] {
  const flatten = (level: Step[], depth: number): [Step, number][] =>
    level.flatMap((step): [Step, number][] => [[step, depth], ...flatten(step.children, depth + 1)]);
  const all = flatten(steps, 0);
  const blamed = blamedSteps(
    all.map(([step]) => step),
    bottleneck,
  );
  return all.map(([step, depth]) => {
    const ms = depth === 0 ? step.ms : step.ownMs;
    return {
      step,
      depth,
      isBlamed: blamed.includes(step),
      ms,
      rowsText: rowsText(step),
      timeText: timeText(step, ms),
      details: details(step),
    };
  });
}

/** The narrowest step that holds the bottleneck or, where that reaches from one of its children to another, those. */
function blamedSteps(steps: Step[], { cause, range }: Bottleneck): Step[] {
  if (cause === "none" || cause === "unknown") return [];
  const length = (step: Step): number => step.range.end - step.range.start;
  const holds = (step: Step, offset: number): boolean => step.range.start <= offset && offset < step.range.end;
  const ends = [range.start, range.end - 1];
  // Grouping and output may both stand for the SELECT clause.
  const [holder] = steps
    .filter((step) => ends.every((end) => holds(step, end)))
    .toSorted((a, b) => length(a) - length(b) || (b.ownMs ?? 0) - (a.ownMs ?? 0));
  if (!holder) return [];
  const atEnds = holder.children.filter((child) => ends.some((end) => holds(child, end)));
  return atEnds.length > 1 ? atEnds : [holder];
}

function rowsText({ rows, isCapped, estimate }: Step): string {
  if (rows === undefined) return `~${roughly(estimate)}`;
  return `${isCapped ? "≥ " : ""}${rows.toLocaleString("en")}`;
}

function timeText({ isCutOff }: Step, ms: number | undefined): string {
  if (ms === undefined) return "";
  // Less is lost in the noise. After a step that was stopped, nothing is known of what the next one adds.
  if (ms < 1) return isCutOff ? "" : "< 1 ms";
  return `${isCutOff ? "≥ " : ""}${duration(ms)}`;
}

function details({ rows, isCapped, ms, isCutOff, unmeasured, estimate }: Step): string {
  return [
    rows === undefined ? unmeasured : `Counted ${isCapped ? "at least " : ""}${counted(rows, "row")}.`,
    `The estimate was ${roughly(estimate)}.`,
    ms !== undefined && `Up to here it ${isCutOff ? "was stopped after" : "took"} ${duration(ms)}.`,
  ]
    .filter(Boolean)
    .join(" ");
}

function roughly(rows: number): string {
  return rows >= 1e15 ? rows.toExponential(0) : ROUGHLY.format(Math.ceil(rows));
}
