import { computed, useSignal } from "@preact/signals";
import type { JSX } from "preact";
import type { Comparison, Report } from "sparql-advisor";
import { lastRewrite } from "../editor/editor.js";
import { withScheme } from "../state/address.js";
import { runner } from "../state/advisor.js";
import { analysis, prepareRunner } from "../state/analysis.js";
import { credentialsFor } from "../state/credentials.js";
import { isBusy } from "../state/jobs.js";
import { showOutput } from "../state/layout.js";
import { activeTab, ENDPOINT, type Tab, tabs } from "../state/tabs.js";
import { connect, targetName } from "../state/target.js";
import { Task } from "../state/task.js";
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

const task = new Task<Comparison & { secondUrl?: string }>({
  dependsOn: ["query", "target"],
  formulations: ({ first, second }) => [first.query, second.query],
});

/** The rewrite that was just applied, else all the proven ones, else the first on offer. */
export const obviousPair = computed((): Pair | undefined => {
  const tab = activeTab.value;
  return (
    appliedPair(tab) ??
    (analysis.value?.query === tab.query ? offeredPair(tab.query, analysis.value.report) : undefined)
  );
});

function appliedPair({ id, query }: Tab): Pair | undefined {
  const applied = lastRewrite.value.get(id);
  return applied?.after === query ? { first: applied.before, second: query } : undefined;
}

function offeredPair(query: string, { optimized, findings }: Report): Pair | undefined {
  const second = optimized === query ? findings.find((finding) => finding.rewrite)?.rewrite?.query : optimized;
  return second === undefined ? undefined : { first: query, second };
}

/** With `secondUrl`, the second query runs there. */
export function compareQueries(chosen?: Pair, secondUrl?: string): void {
  showOutput("Comparison");
  void task.start("Comparing…", async (tab, job) => {
    const pair =
      chosen ?? appliedPair(tab) ?? offeredPair(tab.query, await runner.analyze(tab.query, await prepareRunner(tab)));
    if (!pair)
      throw new Error(
        "There is no rewrite of this query to compare it with. You can compare it with the query of another tab.",
      );
    const [endpoint, control] = await connect(tab, job);
    if (secondUrl === undefined) return runner.compare({ endpoint, ...pair }, control);
    if (tab.target !== ENDPOINT) throw new Error("To compare two endpoints, enter the old one's URL above the query.");
    const url = withScheme(secondUrl);
    const secondEndpoint = { url, timeoutMs: endpoint.timeoutMs, auth: credentialsFor(url) };
    return { ...(await runner.compare({ endpoint, secondEndpoint, ...pair }, control)), secondUrl: url };
  });
}

export function ComparePanel(): JSX.Element {
  const empty = (
    <Empty title="Measure a rewrite">
      <p>Compare runs the original and the rewrite in turns, after a warm-up, and checks that their answers agree.</p>
    </Empty>
  );
  return (
    <>
      <OutcomeView task={task} empty={empty}>
        {({ secondUrl, ...comparison }, tab) => (
          <ComparisonView comparison={comparison} source={[targetName(tab), secondUrl].filter(Boolean).join(" and ")} />
        )}
      </OutcomeView>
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
        <Select
          value={other.id}
          choices={others.map((tab) => [tab.id, tab.name])}
          onChange={(id) => (chosen.value = id)}
        />
      </label>
      <button
        disabled={isBusy.value}
        onClick={() => compareQueries({ first: activeTab.value.query, second: other.query })}
      >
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
      <Warnings
        messages={[
          ...new Set([
            stopped?.message,
            ...sides.map((side) => side.failure && `${side.label}: ${side.failure.message}`),
            ...comparison.warnings,
          ]),
        ]}
      />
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
        <RunsPlot
          centre="median"
          series={sides.map((side) => ({ ...side, centreMs: side.medianMs, tone: side.isFaster ? "best" : undefined }))}
        />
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
