import { graphlib, layout } from "@dagrejs/dagre";
import { formatEstimate } from "../ui/format.js";
import type { Step } from "./PatternTree.js";

/** Of the 11 px monospaced font that the picture uses. */
const CHARACTER_WIDTH = 6.7;
const LONGEST_LABEL = 28;

interface Box {
  label: string;
  x: number;
  y: number;
  width: number;
  height: number;
}

interface Edge extends Box {
  step: Step;
  points: { x: number; y: number }[];
}

export interface Drawing {
  width: number;
  height: number;
  nodes: (Box & { isVariable: boolean })[];
  edges: Edge[];
}

/** Variables are nodes that patterns share. A constant is drawn once for each use, since it joins nothing. */
export function layOut(steps: Step[]): Drawing {
  const graph = new graphlib.Graph({ multigraph: true });
  graph.setGraph({ rankdir: "LR", nodesep: 10, edgesep: 8, ranksep: 26, marginx: 2, marginy: 4 });
  steps.forEach((step, index) => {
    const { triple, rows } = step.node;
    if (!triple) return;
    const [from = "", to = ""] = [triple.subject, triple.object].map((term, end) => {
      const isVariable = /^[?$_[]/.test(term);
      const id = isVariable ? term : `${index} ${end}`;
      graph.setNode(id, { ...measure(clip(term), 16), height: 24, isVariable });
      return id;
    });
    const label = clip(triple.predicate) + (rows === undefined ? "" : ` · ${formatEstimate(rows)}`);
    graph.setEdge(from, to, { ...measure(label, 6), height: 16, labelpos: "c", step }, String(index));
  });
  layout(graph);
  const { width = 0, height = 0 } = graph.graph() as Partial<Drawing>;
  return {
    width,
    height,
    nodes: graph.nodes().map((id) => graph.node(id) as Drawing["nodes"][number]),
    edges: graph.edges().map((id) => graph.edge(id) as Edge),
  };
}

function measure(label: string, padding: number): { label: string; width: number } {
  return { label, width: label.length * CHARACTER_WIDTH + padding };
}

function clip(text: string): string {
  return text.length > LONGEST_LABEL ? `…${text.slice(1 - LONGEST_LABEL)}` : text;
}
