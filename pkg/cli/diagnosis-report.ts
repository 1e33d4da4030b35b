// Where a query's time goes, as text.
import type { Bottleneck, Diagnosis, Step } from "../endpoint/types.js";
import { Lines } from "../lines.js";
import { duration } from "../words.js";
import { printTable } from "./endpoint-report.js";
import type { QueryFile } from "./files.js";
import { paint, type Part, wrap } from "./terminal.js";

type Write = (...parts: Part[]) => void;

const LABEL_COLUMNS = 60;
const number = (value: number): string => Math.round(value).toLocaleString("en");

export function printSteps(file: QueryFile, { steps, bottleneck, storePlan = [] }: Diagnosis, write: Write): void {
  const lines = new Lines(file.text);
  const isBlamed = ({ range }: Step): boolean =>
    bottleneck.cause !== "none" && range.start >= bottleneck.range.start && range.end <= bottleneck.range.end;
  const rowsOf = (step: Step, depth: number): string[][] => {
    const label = [...("  ".repeat(depth) + step.label)];
    const row = [
      String(lines.position(step.range.start).line),
      label.length > LABEL_COLUMNS ? `${label.slice(0, LABEL_COLUMNS - 1).join("")}…` : label.join(""),
      step.rows === undefined ? "-" : (step.isCapped ? "> " : "") + number(step.rows),
      number(step.estimate),
      step.ms === undefined ? "-" : (step.isCutOff ? "> " : "") + duration(step.ms),
      isBlamed(step) && !step.children.some(isBlamed) ? "◀" : "",
    ];
    return [row, ...step.children.flatMap((child) => rowsOf(child, depth + 1))];
  };
  const head = ["line", "step", "rows", "estimate", "time so far", ""];
  printTable([head, ...steps.flatMap((step) => rowsOf(step, 0))], [0, 2, 3, 4], write);
  if (storePlan.length === 0) return;
  const operators = storePlan.map(({ description, depth, rows, ms }) => [
    "  ".repeat(depth) + description,
    rows === undefined ? "-" : number(rows),
    ms === undefined ? "" : duration(ms),
  ]);
  write();
  printTable([["the store's own plan", "rows", ""], ...operators], [1, 2], write);
}

export function printBottleneck(file: QueryFile, bottleneck: Bottleneck, write: Write): void {
  const { line, column } = new Lines(file.text).position(bottleneck.range.start);
  write(`${file.name}:${line}:${column}: `, paint("yellow", bottleneck.cause), ` (${bottleneck.basis})`);
  for (const text of wrap(bottleneck.message, 2)) write("  ", text);
}

export function printTradeoffs({ tradeoffs }: Bottleneck, write: Write): void {
  if (tradeoffs.length > 0) write("What you could give up:");
  for (const tradeoff of tradeoffs) wrap(tradeoff, 4).forEach((text, at) => write(at === 0 ? "  • " : "    ", text));
}
