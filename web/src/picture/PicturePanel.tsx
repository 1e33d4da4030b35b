import type { JSX } from "preact";
import type { OutlineNode } from "sparql-advisor";
import { advisor } from "../state/advisor.js";
import { analysis, optionsFor } from "../state/analysis.js";
import { preference } from "../state/preferences.js";
import { activeTab } from "../state/tabs.js";
import { obviousPair } from "../timing/ComparePanel.js";
import { Callout, Empty, Select } from "../ui/parts.js";
import { useAsync } from "../ui/useAsync.js";
import { PatternGraph } from "./PatternGraph.js";
import { flatten, PatternTree } from "./PatternTree.js";

const STYLES = [
  ["tree", "A tree of steps"],
  ["graph", "A graph of patterns"],
] as const;
const style = preference<string>("picture", "tree");

interface Side {
  title: string;
  query: string;
  tree: OutlineNode;
}

async function drawSides(): Promise<Side[]> {
  const pair = obviousPair.peek();
  const queries = pair
    ? { "Before the rewrite": pair.first, "After the rewrite": pair.second }
    : { "This query": analysis.peek()?.query ?? "" };
  const sides: Side[] = [];
  for (const [title, query] of Object.entries(queries)) {
    const { tree } = await advisor.outline(query, optionsFor(activeTab.peek()));
    if (tree?.children.length) sides.push({ title, query, tree });
  }
  return sides;
}

export function PicturePanel(): JSX.Element | null {
  const { value: sides, error } = useAsync(drawSides, [analysis.value]);
  if (error) return <Callout tone="error">{error}</Callout>;
  if (!sides) return null;
  if (sides.length === 0) {
    return (
      <Empty title="Nothing to draw yet">
        <p>The query's patterns appear here with their estimated rows.</p>
      </Empty>
    );
  }
  // One scale for both sides, or a rewrite's gain would not show.
  const mostRows = sides
    .flatMap(({ tree }) => flatten(tree))
    .reduce((most, { node }) => Math.max(most, node.joinedRows ?? 0), 10);
  return (
    <>
      <div class="columns padded picture">
        {sides.map(({ title, query, tree }) => {
          const props = { title, tree, isLinked: query === activeTab.value.query };
          return style.value === "graph" ? (
            <PatternGraph key={title} {...props} />
          ) : (
            <PatternTree key={title} {...props} mostRows={mostRows} />
          );
        })}
      </div>
      <div class="bar footer">
        <label class="inline">
          Draw <Select value={style.value} choices={STYLES} onChange={(chosen) => (style.value = chosen)} />
        </label>
        <small>
          {activeTab.value.statistics.length > 0
            ? "Rows are estimates from the statistics."
            : "Without statistics, rows are guessed from the patterns' shapes."}
        </small>
      </div>
    </>
  );
}
