import { computed, useSignal } from "@preact/signals";
import type { JSX } from "preact";
import type { Comparison } from "sparql-advisor";
import { lastRewrite } from "../editor/editor.js";
import { runner } from "../state/advisor.js";
import { analysis, freshAnalysis } from "../state/analysis.js";
import { isBusy, Task } from "../state/jobs.js";
import { showOutput } from "../state/layout.js";
import { activeTab, tabs } from "../state/tabs.js";
import { connect, targetName } from "../state/target.js";
import { Diff } from "../ui/Diff.js";
import { formatNumber, formatRatio } from "../ui/format.js";
import { OutcomeView } from "../ui/OutcomeView.js";
import { DataTable, Empty, Select, Warnings } from "../ui/parts.js";
import { ExportButton, medianText, UseButton, Verdict } from "./parts.js";
import { RunsPlot } from "./RunsPlot.js";

export interface Pair {
  first: string;
  second: string;
}

const task = new Task<Comparison>();

/** The rewrite that was just applied, else all the proven ones, else the first on offer. */
export const obviousPair = computed((): Pair | undefined => {
  const { id, query } = activeTab.value;
  const applied = lastRewrite.value.get(id);
  if (applied?.after === query) return { first: applied.before, second: query };
  if (analysis.value?.query !== query) return undefined;
  const { optimized, findings } = analysis.value.report;
  const second = optimized === query ? findings.find((finding) => finding.rewrite)?.rewrite?.query : optimized;
  return second === undefined ? undefined : { first: query, second };
});

export function compareQueries(chosen?: Pair): void {
  showOutput("Comparison");
  void task.start("Comparing…", async (tab, job) => {
    if (!chosen) await freshAnalysis();
    const pair = chosen ?? obviousPair.peek();
    if (!pair) throw new Error("There is no rewrite of this query to compare it with. You can compare it with the query of another tab.");
    const [endpoint, control] = await connect(tab, job);
    return runner.compare({ endpoint, ...pair }, control);
  });
}

export function ComparePanel(): JSX.Element {
  const outcome = task.outcome.value;
  return (
    <>
      {outcome ? (
        <OutcomeView outcome={outcome}>{(comparison) => <ComparisonView comparison={comparison} source={targetName(outcome.tab)} />}</OutcomeView>
      ) : (
        <Empty title="Measure a rewrite">
          <p>Compare runs the original and the rewrite in turns, after a warm-up, and checks that their answers agree.</p>
        </Empty>
      )}
      <OtherTab />
    </>
  );
}

function OtherTab(): JSX.Element | null {
  const chosen = useSignal("");
  const others = tabs.value.filter((tab) => tab !== activeTab.value && tab.query.trim());
  const other = others.find((tab) => tab.id === chosen.value) ?? others[0];
  if (!other) return null;
  return (
    <div class="bar footer">
      <label class="inline">
        Your own rewrite, in tab
        <Select value={other.id} choices={others.map((tab) => [tab.id, tab.name])} onChange={(id) => (chosen.value = id)} />
      </label>
      <button disabled={isBusy.value} onClick={() => compareQueries({ first: activeTab.value.query, second: other.query })}>
        Time both
      </button>
    </div>
  );
}

function ComparisonView({ comparison, source }: { comparison: Comparison; source: string }): JSX.Element {
  const { first, second, agreement, faster, stopped } = comparison;
  const sides = [
    { ...first, label: "Original", extraRows: agreement.onlyInFirst, isFaster: faster === "first" },
    { ...second, label: "Rewrite", extraRows: agreement.onlyInSecond, isFaster: faster === "second" },
  ];
  const isGain = faster === "second" && agreement.verdict !== "different";
  const report = { version: 1, ...comparison };
  return (
    <div class="stack padded">
      <Verdict headline={headline(comparison)} good={isGain} summary={agreement.reason} agreement={agreement}>
        <UseButton query={second.query} primary={isGain}>
          Use the rewrite
        </UseButton>
        <ExportButton name="comparison.json" report={report} />
      </Verdict>
      <Warnings messages={[...new Set([stopped?.message, ...sides.map((side) => side.failure && `${side.label}: ${side.failure.message}`), ...comparison.warnings])]} />
      <div class="columns">
        <div class="stack">
          <DataTable label="Timings" columns={["Query", "Median", "Rows"]} numeric={["Median", "Rows"]}>
            {sides.map((side) => (
              <tr>
                <th scope="row">{side.label}</th>
                <td class="number">{medianText(side)}</td>
                <td class="number">{side.rowCount === undefined ? "–" : formatNumber(side.rowCount)}</td>
              </tr>
            ))}
          </DataTable>
          <small>Measured on {source}.</small>
        </div>
        <RunsPlot centre="median" series={sides.map((side) => ({ ...side, centreMs: side.medianMs, tone: side.isFaster ? "best" : undefined }))} />
      </div>
      {sides.map(
        ({ label, extraRows }) =>
          extraRows.length > 0 && (
            <div>
              <h3>Only in the {label.toLowerCase()}</h3>
              <pre class="code">{extraRows.join("\n")}</pre>
            </div>
          ),
      )}
      <details>
        <summary>What was compared</summary>
        <Diff before={first.query} after={second.query} />
      </details>
    </div>
  );
}

function headline({ faster, speedup, first, second, stopped }: Comparison): string {
  if (speedup === undefined) {
    if (stopped) return "Stopped early";
    if (typeof first.medianMs === "number") return "Only the original finished";
    return typeof second.medianMs === "number" ? "Only the rewrite finished" : "Neither finished";
  }
  if (!faster) return "No difference beyond the noise";
  return faster === "second" ? `${formatRatio(speedup)} faster` : `${formatRatio(1 / speedup)} slower`;
}
