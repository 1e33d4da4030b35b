import type { JSX } from "preact";
import type { Answer, Page, PageRequest } from "sparql-advisor";
import { bindings } from "../results/formats.js";
import type { Prefixes } from "../results/terms.js";
import { TermTable } from "../results/TermView.js";
import { advisor, runner } from "../state/advisor.js";
import { analysis, optionsFor, prepareRunner, termsOf } from "../state/analysis.js";
import { ADVICE_ASPECTS } from "../state/basis.js";
import { isBusy } from "../state/jobs.js";
import { activeTab } from "../state/tabs.js";
import { tabState } from "../state/tabState.js";
import { connect } from "../state/target.js";
import { Task } from "../state/task.js";
import { formatCount, formatTime } from "../ui/format.js";
import { OutcomeView, useOrigin } from "../ui/OutcomeView.js";
import { Callout, Checkbox, Empty, Field, NumberInput, Prose, Select, Warnings } from "../ui/parts.js";
import { QueryText } from "../ui/QueryText.js";
import { useAsync } from "../ui/useAsync.js";

const MOST_DETAIL_ROWS = 1000;
const DETAILS = [
  ["select", "A table"],
  ["construct", "A graph"],
] as const;

interface FetchedPage {
  request: PageRequest;
  /** For each page before this one, the key of its last item. */
  trail: PageRequest["after"][];
  view: Page;
  items: Answer;
  details?: Answer;
  prefixes: Prefixes;
}

const [form, changeForm] = tabState({
  item: "",
  size: 25,
  keyset: false,
  details: "select" as "select" | "construct",
  list: "",
});
const task = new Task<FetchedPage>({ dependsOn: ["query", ...ADVICE_ASPECTS], settings: () => form.value });

function fetchPage(request: PageRequest, trail: FetchedPage["trail"]): void {
  void task.start("Fetching the page…", async (tab, job) => {
    const [endpoint, control] = await connect(tab, job);
    const options = await prepareRunner(tab);
    const position = request.keyset ? { after: trail.at(-1) } : { offset: trail.length * (request.size ?? 0) };
    const { itemsQuery } = await runner.page(tab.query, { ...request, ...position }, options);
    const items = await runner.run({ endpoint, query: itemsQuery }, control);
    const rows = items.rows.map((row) => Object.fromEntries(bindings(items, row)));
    const view = await runner.page(tab.query, { ...request, ...position, rows }, options);
    const query = rows.length > 0 ? view.detailsQuery : undefined;
    const { prefixes } = await termsOf(tab.query);
    return {
      request,
      trail,
      view,
      items,
      prefixes,
      details: query ? await runner.run({ endpoint, query, maxRows: MOST_DETAIL_ROWS }, control) : undefined,
    };
  });
}

export function PagingPanel(): JSX.Element {
  const { query = "", variables = [] } = analysis.value ?? {};
  const { size, keyset, details, list } = form.value;
  const item = variables.find((name) => name === form.value.item) ?? variables[0] ?? "";
  const request = { item, size, keyset, details, list: (details === "construct" && list.trim()) || undefined };
  const requestKey = JSON.stringify(request);
  const preview = useAsync(
    () => advisor.page(query, request, optionsFor(activeTab.peek())),
    [analysis.value, requestKey],
  );
  if (!item) {
    return (
      <Empty title="Page through a view">
        <p>A query is split in two: one for a stable page of distinct items, and one for their details.</p>
      </Empty>
    );
  }
  const queries = (
    <div class="stack padded ruled">
      {preview.error && (
        <Callout tone="warning">
          <Prose text={preview.error} />
        </Callout>
      )}
      {preview.value && <Queries view={preview.value} />}
    </div>
  );
  return (
    <>
      <div key={activeTab.value.id} class="row fields padded">
        <Field label="Item">
          <Select
            value={item}
            choices={variables.map((name) => [name, `?${name}`])}
            onChange={(name) => changeForm({ item: name })}
          />
        </Field>
        <Field label="Items a page">
          <NumberInput value={size} min={1} max={1000} onChange={(chosen) => changeForm({ size: chosen })} />
        </Field>
        <Field label="Details as">
          <Select value={details} choices={DETAILS} onChange={(chosen) => changeForm({ details: chosen })} />
        </Field>
        {details === "construct" && (
          <Field label="Page IRI, for an RDF list">
            <input
              value={list}
              placeholder="optional"
              spellcheck={false}
              onInput={(event) => changeForm({ list: event.currentTarget.value })}
            />
          </Field>
        )}
        <Checkbox checked={keyset} onChange={(on) => changeForm({ keyset: on })}>
          Keyset, not OFFSET
        </Checkbox>
        <button class="primary" disabled={isBusy.value || !preview.value} onClick={() => fetchPage(request, [])}>
          Get the first page
        </button>
      </div>
      <OutcomeView task={task} empty={queries}>
        {(page) => <PageView page={page} />}
      </OutcomeView>
    </>
  );
}

function PageView({ page: { request, trail, view, items, details, prefixes } }: { page: FetchedPage }): JSX.Element {
  const canTurn = useOrigin().isCurrent && !isBusy.value;
  return (
    <div class="stack padded ruled">
      <div class="row">
        <p class="grow" role="status">
          <b>Page {trail.length + 1}:</b> {formatCount(items.rowCount, "item")} in {formatTime(items.ms)}
          {details && `, details in ${formatTime(details.ms)}`}
        </p>
        <button disabled={!canTurn || trail.length === 0} onClick={() => fetchPage(request, trail.slice(0, -1))}>
          Previous
        </button>
        <button
          disabled={!canTurn || items.rowCount < (request.size ?? 0)}
          onClick={() => fetchPage(request, [...trail, view.next])}
        >
          Next
        </button>
      </div>
      {details && (
        <Warnings
          messages={[
            ...items.warnings,
            ...details.warnings,
            details.rowCount > MOST_DETAIL_ROWS &&
              `The first ${formatCount(MOST_DETAIL_ROWS, "row")} of the details are shown.`,
          ]}
        />
      )}
      {details && <TermTable label="Details" table={details} prefixes={prefixes} />}
      <Queries view={view} />
    </div>
  );
}

function Queries({ view }: { view: Page }): JSX.Element {
  return (
    <>
      {view.notes.map((note) => (
        <Callout tone="info">
          <Prose text={note} />
        </Callout>
      ))}
      <QueryText title="Items query" query={view.itemsQuery} />
      {view.detailsQuery && <QueryText title="Details query" query={view.detailsQuery} />}
      {view.list && <pre class="code">{view.list}</pre>}
      <details>
        <summary>Counting all the items</summary>
        <QueryText title="Count query" query={view.countQuery} />
      </details>
    </>
  );
}
