// A workload in words, for the terminal and the page alike.
import { groupFindings } from "../report.js";
import { counted, duration } from "../words.js";
import type { QueryShape, ValueTrial, Workload } from "./types.js";

const LABEL_LENGTH = 72;

export function percent(share: number): string {
  if (share > 0 && share < 0.001) return "<0.1%";
  return `${(100 * share).toFixed(share < 0.0995 || (share >= 0.995 && share < 1) ? 1 : 0)}%`;
}

/** As `duration`, for sums that may run to days. */
export function longDuration(ms: number): string {
  if (ms < 120_000) return duration(ms);
  return ms < 7_200_000 ? `${(ms / 60_000).toFixed(1)} min` : `${(ms / 3_600_000).toFixed(1)} h`;
}

/** The start of a query on one line, without its prologue. */
export function labelOf(query: string): string {
  const body = query.replace(/^\s*(?:PREFIX\s[^<]*<[^>]*>\s*)*/i, "").slice(0, 40 * LABEL_LENGTH);
  // A long list of columns would hide the pattern, which is what tells shapes apart.
  const line = body
    .replace(/\s+/g, " ")
    .replace(/^(SELECT) [^{]{24,}\{/, "$1 … {")
    .replace(" WHERE {", " {");
  const characters = [...line.replace(/<https?:\/\/[^> ]*[/#](?=[^/#> ]+>)/g, "<…").trim()];
  return characters.length > LABEL_LENGTH ? `${characters.slice(0, LABEL_LENGTH - 1).join("")}…` : characters.join("");
}

export function summaryOf({
  queries,
  shapeCount,
  shapes,
  totalMs,
  rankedBy,
  savedShare,
}: Omit<Workload, "summary">): string {
  const [first] = shapes;
  if (!first) return "No query was found.";
  const load = rankedBy === "time" ? "the time" : "the queries";
  const time =
    rankedBy === "time" ? ` took ${longDuration(totalMs ?? 0)}` : ", ranked by count since the log lacks times";
  const sentences = [`${counted(queries, "query", "queries")} in ${counted(shapeCount, "shape")}${time}.`];
  if (shapeCount > 1) sentences.push(`The first shape has ${percent(first.share)} of ${load}.`);
  const faster = shapes.filter(({ tuning }) => tuning?.outcome === "faster").length;
  if (savedShare === 0) sentences.push("Tuning found no saving.");
  else if (savedShare !== undefined) {
    const amount =
      rankedBy === "time"
        ? `the time, or ${longDuration(savedShare * (totalMs ?? 0))}`
        : "the load, if all shapes cost alike";
    sentences.push(
      `Rewriting ${counted(faster, "shape")} would save an estimated ${percent(savedShare)} of ${amount}.`,
    );
  }
  return sentences.join(" ");
}

/** What was read, and what of it was not ranked. */
export function sourcesOf({ logs, updates, withoutText, notSparql, unreadable }: Workload): string {
  const lines = logs.reduce((sum, log) => sum + log.lines, 0);
  const others = [
    [updates, counted(updates, "update")],
    [withoutText, `${counted(withoutText, "POST request")} without a body`],
    [notSparql, `${counted(notSparql, "text")} other than SPARQL`],
    [unreadable, counted(unreadable, "unreadable line")],
  ].flatMap(([count, words]) => (count === 0 ? [] : [words]));
  const read = `Read ${counted(lines, "line")} of ${logs.length > 3 ? counted(logs.length, "log") : logs.map(({ name }) => name).join(", ")}.`;
  return others.length > 0 ? `${read} Not ranked: ${others.join(", ")}.` : read;
}

export function figuresOf(
  { count, failures, share, totalMs, meanMs = 0, maxMs = 0 }: QueryShape,
  { rankedBy }: Workload,
): string {
  const queries =
    counted(count, "query", "queries") + (failures > 0 ? `, of which ${failures.toLocaleString("en")} failed` : "");
  const times =
    totalMs === undefined
      ? ""
      : ` They took ${longDuration(totalMs)}: ${longDuration(meanMs)} on average and ${longDuration(maxMs)} at most.`;
  return `${percent(share)} of the ${rankedBy === "time" ? "time" : "queries"}, in ${queries}.${times}`;
}

/** The columns of the ranking that hold figures, and each shape's cells. */
export function rankingOf({ shapes, totalMs, savedShare }: Workload): { columns: string[]; rows: string[][] } {
  const time = (ms: number | undefined): string => (ms === undefined ? "-" : longDuration(ms));
  const saving = ({ tuning, share }: QueryShape): string =>
    tuning?.outcome === "faster" ? percent(share * tuning.savedShare) : "-";
  const columns: Record<string, (shape: QueryShape) => string> = {
    Share: ({ share }) => percent(share),
    ...(totalMs !== undefined && { Total: (shape) => time(shape.totalMs) }),
    Count: ({ count }) => count.toLocaleString("en"),
    ...(totalMs !== undefined && { Mean: (shape) => time(shape.meanMs) }),
    Findings: ({ findings }) => String(groupFindings(findings).length),
    ...(savedShare !== undefined && { Saves: saving }),
  };
  return {
    columns: Object.keys(columns),
    rows: shapes.map((shape) => Object.values(columns).map((cell) => cell(shape))),
  };
}

export const TRIAL_COLUMNS = ["Logged values", "Before", "After", "Answers"];

/** The first cell is the log's text. */
export function trialCells({ values, beforeMs, afterMs, answers, isTunedAlone }: ValueTrial): [string, ...string[]] {
  const verdict = isTunedAlone ? `${answers}, tuned alone` : answers;
  return [labelOf(values.join(" · ")) || "-", duration(beforeMs), duration(afterMs), verdict];
}
