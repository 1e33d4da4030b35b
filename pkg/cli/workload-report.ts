// A workload for a terminal: each shape with its advice, and then the ranking, where the eye lands.
import { diffLines } from "../line-diff.js";
import { groupFindings } from "../report.js";
import { counted } from "../words.js";
import type { QueryShape, Workload } from "../workload/types.js";
import { figuresOf, labelOf, rankingOf, sourcesOf, TRIAL_COLUMNS, trialCells } from "../workload/words.js";
import { printTable } from "./endpoint-report.js";
import { type Colour, paint, type Part, print, wrap } from "./terminal.js";

const MOST_LINES = 40;
const LINE_LENGTH = 200;
const COLOURS = { error: "red", warning: "yellow", info: "cyan", "-": "red", "+": "green", " ": "dim" } as const;

export function printWorkload(workload: Workload): void {
  for (const shape of workload.shapes) printShape(shape, workload);
  const { columns, rows } = rankingOf(workload);
  const lines = workload.shapes.map(({ rank, template }, at) => [String(rank), ...(rows[at] ?? []), labelOf(template)]);
  if (lines.length > 0) {
    printTable([["#", ...columns, "Shape"], ...lines], [0, ...columns.map((_, at) => at + 1)]);
    print();
  }
  for (const note of workload.notes) print(wrap(`note: ${note}`, 0).join("\n"));
  print(wrap(sourcesOf(workload), 0).join("\n"));
  print(paint("bold", wrap(workload.summary, 0).join("\n")));
}

function printShape(shape: QueryShape, workload: Workload): void {
  const { rank, template, example, findings, optimized, tuning } = shape;
  print(paint("bold", wrap(`Shape ${rank}: ${figuresOf(shape, workload)}`, 0).join("\n")));
  printCode(
    template
      .trimEnd()
      .split(/\r\n?|\n/)
      .map((text) => ({ text })),
  );
  for (const { finding } of groupFindings(findings)) {
    print("  ", paint(COLOURS[finding.severity], `${finding.severity}[${finding.rule}]`), " ", finding.message);
    printProse(finding.explanation, 4);
  }
  if (tuning?.outcome !== "faster" && optimized !== example) {
    printProse("One logged query after the proven rewrites, which have not been timed:", 2);
    printChange(example, optimized);
  }
  if (tuning) printProse(`${tuning.summary} ${tuning.bottleneck ?? ""}`.trim(), 2);
  if (tuning?.outcome === "faster" && tuning.query !== undefined) {
    for (const step of tuning.steps) printProse(`• ${step}`, 2);
    printChange(example, tuning.query);
  }
  if (tuning?.trials.length) {
    printTable([TRIAL_COLUMNS, ...tuning.trials.map(trialCells)], [1, 2], (...parts: Part[]) =>
      print("    ", ...parts),
    );
  }
  for (const note of [...shape.notes, ...(tuning?.warnings ?? [])]) printProse(`note: ${note}`, 2);
  print();
}

function printProse(text: string, indent: number): void {
  if (text) for (const line of wrap(text, indent)) print(" ".repeat(indent), line);
}

function printChange(before: string, after: string): void {
  const lines = diffLines(before, after);
  const isNearChange = (_: unknown, at: number): boolean =>
    lines.slice(Math.max(0, at - 1), at + 2).some(([mark]) => mark !== " ");
  printCode(lines.filter(isNearChange).map(([mark, text]) => ({ text: mark + text, colour: COLOURS[mark] })));
}

function printCode(lines: { text: string; colour?: Colour }[]): void {
  for (const { text, colour } of lines.slice(0, MOST_LINES)) {
    const shown = text.length > LINE_LENGTH ? `${text.slice(0, LINE_LENGTH)}…` : text;
    print(shown && "    ", colour ? paint(colour, shown) : shown);
  }
  if (lines.length > MOST_LINES)
    print("    ", paint("dim", `… and ${counted(lines.length - MOST_LINES, "more line")}`));
}
