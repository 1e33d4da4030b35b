// A workload as one page.
import { diffLines } from "../line-diff.js";
import { describeSafety, groupFindings } from "../report.js";
import type { Block } from "../write-up/blocks.js";
import { toHtml } from "../write-up/html.js";
import type { QueryShape, ShapeTuning, Workload } from "./types.js";
import { figuresOf, labelOf, rankingOf, sourcesOf, TRIAL_COLUMNS, trialCells } from "./words.js";

/** A whole HTML document that loads nothing and runs nothing. */
export function workloadAsHtml(workload: Workload): string {
  const { summary, shapes, warnings, notes, stopped } = workload;
  const remarks = [...(stopped ? [`Stopped early: ${stopped.message}`] : []), ...warnings, ...notes];
  const blocks: Block[] = [
    { kind: "paragraph", text: summary },
    ...(shapes.length > 0 ? [ranking(workload)] : []),
    { kind: "note", text: sourcesOf(workload) },
    ...remarks.map((text): Block => ({ kind: "note", text })),
    ...shapes.flatMap((shape) => section(shape, workload)),
  ];
  return toHtml({ title: "Query shapes, by their share of the load", blocks });
}

const anchorOf = ({ rank }: QueryShape): string => `shape-${rank}`;

function ranking(workload: Workload): Block {
  const { columns, rows } = rankingOf(workload);
  return {
    kind: "table",
    columns: ["#", "Shape", ...columns],
    numeric: ["#", ...columns],
    rows: workload.shapes.map((shape, index) => ({
      cells: [
        String(shape.rank),
        { code: labelOf(shape.template), depth: 0, anchor: anchorOf(shape), bar: shape.share },
        ...(rows[index] ?? []),
      ],
    })),
  };
}

function section(shape: QueryShape, workload: Workload): Block[] {
  const { rank, template, example, findings, optimized, tuning } = shape;
  const advice = groupFindings(findings).map(({ finding, rewrites }) => {
    const fixes = rewrites.map((rewrite) => ` Fix: ${rewrite.title} (${describeSafety(rewrite)}).`).join("");
    return `\`${finding.rule}\` ${finding.message}. ${finding.explanation}${fixes}`;
  });
  const blocks: Block[] = [
    { kind: "heading", text: `Shape ${rank}`, anchor: anchorOf(shape) },
    { kind: "paragraph", text: figuresOf(shape, workload) },
    { kind: "query", text: template.trimEnd() },
  ];
  if (advice.length > 0) blocks.push({ kind: "list", items: advice });
  else if (!tuning) blocks.push({ kind: "note", text: "No findings." });
  if (tuning?.outcome !== "faster" && optimized !== example) {
    const text = "One logged query after the proven rewrites, which have not been timed:";
    blocks.push({ kind: "paragraph", text }, { kind: "diff", lines: diffLines(example, optimized) });
  }
  const remarks = [...shape.notes, ...(tuning?.warnings ?? [])].map((text): Block => ({ kind: "note", text }));
  return [...blocks, ...(tuning ? tuned(example, tuning) : []), ...remarks];
}

function tuned(example: string, { outcome, summary, bottleneck, query, steps, trials }: ShapeTuning): Block[] {
  const blocks: Block[] = [{ kind: "paragraph", text: `${summary} ${bottleneck ?? ""}`.trim() }];
  if (outcome === "faster" && query !== undefined) {
    blocks.push({ kind: "list", items: steps }, { kind: "diff", lines: diffLines(example, query) });
  }
  const rows = trials.map(trialCells).map(([code, ...cells]) => ({ cells: [{ code, depth: 0 }, ...cells] }));
  if (rows.length > 0) blocks.push({ kind: "table", columns: TRIAL_COLUMNS, numeric: ["Before", "After"], rows });
  return blocks;
}
