import { useSignal } from "@preact/signals";
import type { JSX } from "preact";
import { useEffect, useMemo } from "preact/hooks";
import type { Answer } from "sparql-advisor";
import { runner } from "../state/advisor.js";
import { termsOf } from "../state/analysis.js";
import { showOutput } from "../state/layout.js";
import { notifyError } from "../state/notices.js";
import { connect, targetName } from "../state/target.js";
import { Task } from "../state/task.js";
import { compareQueries, obviousPair } from "../timing/ComparePanel.js";
import { download } from "../ui/download.js";
import { formatCount, formatNumber, formatTime } from "../ui/format.js";
import { Icon } from "../ui/Icon.js";
import { Menu } from "../ui/Menu.js";
import { OutcomeView } from "../ui/OutcomeView.js";
import { Empty, Warnings } from "../ui/parts.js";
import { filterRows, type Order, sortRows } from "./arrange.js";
import { RESULT_FORMATS, type ResultFormat } from "./formats.js";
import { ResultsTable } from "./ResultsTable.js";
import type { Prefixes } from "./terms.js";

/** More would make the table taller than Firefox lets an element be. */
const MOST_ROWS = 500_000;
const FILTER_DELAY_MS = 120;

/** Few are kept, since an answer may be large. */
const task = new Task<{ answer: Answer; prefixes: Prefixes }>({ dependsOn: ["query", "target"], kept: 2 });

export function runQuery(): void {
  showOutput("Results");
  void task.start("Running the query…", async (tab, job) => {
    const [endpoint, control] = await connect(tab, job);
    const answer = await runner.run({ endpoint, query: tab.query, maxRows: MOST_ROWS }, control);
    // A query past the advisor's limits may still run.
    const { prefixes } = await termsOf(tab.query).catch(() => ({ prefixes: {} }));
    return { answer, prefixes };
  });
}

export function ResultsPanel(): JSX.Element {
  return (
    <OutcomeView task={task} empty={<NoResults />} staysInView>
      {(result, tab) => <Results key={result} {...result} source={targetName(tab)} />}
    </OutcomeView>
  );
}

function NoResults(): JSX.Element {
  return (
    <Empty title="No results yet">
      <p>
        <b>Explain and tune</b> finds the cause and a faster query. <b>Run</b> only shows the answer, here.
      </p>
      {obviousPair.value && <button onClick={() => compareQueries()}>Measure the rewrite</button>}
    </Empty>
  );
}

function Results({ answer, prefixes, source }: { answer: Answer; prefixes: Prefixes; source: string }): JSX.Element {
  const typed = useSignal("");
  const filter = useSignal("");
  const order = useSignal<Order | undefined>(undefined);
  useEffect(() => {
    const timer = setTimeout(() => (filter.value = typed.value), FILTER_DELAY_MS);
    return () => clearTimeout(timer);
  }, [typed.value]);
  const sorted = useMemo(() => sortRows(answer.rows, order.value), [answer, order.value]);
  const rows = useMemo(() => filterRows(sorted, filter.value, prefixes), [sorted, filter.value]);

  const isCut = answer.rowCount > answer.rows.length;
  const size =
    answer.form === "ask" ? "Answered" : formatCount(answer.rowCount, answer.form === "graph" ? "triple" : "row");
  return (
    <div class="results-panel">
      <div class="bar">
        <p class="grow truncated" role="status">
          {filter.value.trim() && `${formatNumber(rows.length)} of `}
          <b>{size}</b> in {formatTime(answer.ms)} <span class="muted wide-only">on {source}</span>
        </p>
        {answer.rows.length > 0 && (
          <input
            type="search"
            aria-label="Filter rows"
            placeholder="Filter rows"
            value={typed.value}
            onInput={(event) => (typed.value = event.currentTarget.value)}
          />
        )}
        <Menu
          label="Download"
          items={RESULT_FORMATS.map((format) => ({ ...format, choose: () => save(answer, format) }))}
        >
          <Icon name="download" /> <span class="wide-only">Download</span>
        </Menu>
      </div>
      <Warnings
        messages={[
          ...answer.warnings,
          isCut && `Only the first ${formatNumber(answer.rows.length)} are kept, here and in downloads.`,
        ]}
      />
      {answer.form === "ask" ? (
        <Empty title={String(answer.boolean)} />
      ) : answer.rows.length === 0 ? (
        <Empty title="Nothing matches" />
      ) : (
        <ResultsTable table={answer} rows={rows} order={order} prefixes={prefixes} />
      )}
    </div>
  );
}

function save(answer: Answer, format: ResultFormat): void {
  try {
    download(`results.${format.extension}`, format.type, format.write(answer));
  } catch (error) {
    notifyError(error);
  }
}
