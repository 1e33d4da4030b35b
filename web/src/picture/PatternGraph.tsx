import type { JSX } from "preact";
import { useId } from "preact/hooks";
import { linkTo } from "../editor/link.js";
import { useAsync } from "../ui/useAsync.js";
import { flatten, type PictureProps } from "./PatternTree.js";

const MOST_PATTERNS = 80;

/** Triple patterns as arrows, each with its own estimated rows. Those that need not match are dashed. */
export function PatternGraph({ title, tree, isLinked }: PictureProps): JSX.Element {
  const arrowhead = useId();
  const { value: drawing, error } = useAsync(async () => {
    const steps = flatten(tree).filter(({ node }) => node.triple);
    if (steps.length === 0) throw new Error("There are no triple patterns to draw.");
    if (steps.length > MOST_PATTERNS)
      throw new Error(`A graph of more than ${MOST_PATTERNS} patterns cannot be read. Draw the tree instead.`);
    return (await import("./layOut.js")).layOut(steps);
  }, [tree]);
  return (
    <div class="stack graph">
      <h2>{title}</h2>
      {error && <p class="muted">{error}</p>}
      {drawing && (
        <div class="scrolls" role="group" aria-label={title} tabIndex={0}>
          <svg width={drawing.width} height={drawing.height}>
            <marker
              id={arrowhead}
              viewBox="0 0 8 8"
              refX={8}
              refY={4}
              markerWidth={7}
              markerHeight={7}
              markerUnits="userSpaceOnUse"
              orient="auto"
            >
              <path d="M0 0l8 4-8 4z" />
            </marker>
            {drawing.edges.map(({ step: { node, ancestors }, points, label, x, y, width, height }) => {
              const isLoose = ancestors.some(({ kind }) => ["optional", "branch", "minus", "exists"].includes(kind));
              return (
                <g
                  class={`edge ${isLoose ? "loose" : ""} ${node.blowUp ? "blow-up" : ""} ${isLinked ? "linked" : ""}`}
                  {...(isLinked && linkTo(node.range))}
                >
                  <title>{node.label + (node.blowUp ? " (blow-up)" : "")}</title>
                  <polyline
                    points={points.map((point) => `${point.x},${point.y}`).join(" ")}
                    marker-end={`url(#${arrowhead})`}
                  />
                  <rect x={x - width / 2} y={y - height / 2} width={width} height={height} rx={4} />
                  <text x={x} y={y}>
                    {label}
                  </text>
                </g>
              );
            })}
            {drawing.nodes.map(({ label, x, y, width, height, isVariable }) => (
              <g class={isVariable ? "node variable" : "node"}>
                <rect
                  x={x - width / 2}
                  y={y - height / 2}
                  width={width}
                  height={height}
                  rx={isVariable ? height / 2 : 3}
                />
                <text x={x} y={y}>
                  {label}
                </text>
              </g>
            ))}
          </svg>
        </div>
      )}
    </div>
  );
}
