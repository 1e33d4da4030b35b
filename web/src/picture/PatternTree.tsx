import type { JSX } from "preact";
import type { OutlineNode } from "sparql-advisor";
import { linkTo } from "../editor/link.js";
import { formatCount, formatEstimate } from "../ui/format.js";
import { Badge } from "../ui/parts.js";

const MOST_STEPS = 400;
const DEEPEST_INDENT = 8;

export interface PictureProps {
  title: string;
  tree: OutlineNode;
  /** Whether its ranges are those of the editor's text. */
  isLinked: boolean;
}

export interface Step {
  node: OutlineNode;
  ancestors: OutlineNode[];
}

/** Everything below the root, in the order of the text. */
export function flatten(root: OutlineNode, ancestors: OutlineNode[] = []): Step[] {
  return root.children.flatMap((node) => [{ node, ancestors }, ...flatten(node, [...ancestors, node])]);
}

/** Each step with the rows that there are once it is joined, as a bar on a logarithmic scale. */
export function PatternTree({ title, tree, isLinked, mostRows }: PictureProps & { mostRows: number }): JSX.Element {
  const steps = flatten(tree);
  return (
    <div>
      <table class="steps" aria-label={title}>
        <thead>
          <tr>
            <th scope="col">{title}</th>
            <th scope="col" colSpan={2} class="number">
              Rows so far
            </th>
          </tr>
        </thead>
        <tbody>
          {steps.slice(0, MOST_STEPS).map(({ node, ancestors }) => {
            const label = <code class={`truncated ${node.children.length > 0 ? "keyword" : ""}`}>{node.label}</code>;
            const alone = node.rows === undefined ? "" : `\nAlone: about ${formatEstimate(node.rows)} rows`;
            return (
              <tr class={node.blowUp ? "blow-up" : undefined}>
                <th scope="row" title={node.label + alone}>
                  <div class="step" style={{ "--depth": Math.min(ancestors.length, DEEPEST_INDENT) }}>
                    {isLinked ? (
                      <button class="bare" {...linkTo(node.range)}>
                        {label}
                      </button>
                    ) : (
                      label
                    )}
                    {node.blowUp && <Badge tone="warning">blow-up</Badge>}
                  </div>
                </th>
                <td>
                  {node.joinedRows !== undefined && (
                    <div class="meter">
                      <i style={{ width: `${(100 * Math.log1p(node.joinedRows)) / Math.log1p(mostRows)}%` }} />
                    </div>
                  )}
                </td>
                <td class="number">{node.joinedRows !== undefined && formatEstimate(node.joinedRows)}</td>
              </tr>
            );
          })}
        </tbody>
      </table>
      {steps.length > MOST_STEPS && <small>And {formatCount(steps.length - MOST_STEPS, "more step")}.</small>}
    </div>
  );
}
