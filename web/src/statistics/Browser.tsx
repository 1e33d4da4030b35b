import { useSignal } from "@preact/signals";
import type { JSX } from "preact";
import type { DatasetSummary, TermSummary } from "sparql-advisor";
import { localName } from "../results/terms.js";
import { advisor } from "../state/advisor.js";
import { optionsFor } from "../state/analysis.js";
import { notifyError } from "../state/notices.js";
import { activeTab, openTab } from "../state/tabs.js";
import { formatCount, formatNumber, formatShare } from "../ui/format.js";
import { Icon } from "../ui/Icon.js";
import { Badge, Checkbox, Select } from "../ui/parts.js";
import { useAsync } from "../ui/useAsync.js";

const LIST_STEP = 100;
const BUILT_QUERY_LIMIT = 100;
const RDF_TYPE = "http://www.w3.org/1999/02/22-rdf-syntax-ns#type";

/** The classes of a graph, each with its properties, from which a query can be built. */
export function Browser({ datasets }: { datasets: DatasetSummary[] }): JSX.Element | null {
  const chosen = useSignal("0");
  const search = useSignal("");
  const openClass = useSignal("");
  const limit = useSignal(LIST_STEP);
  const graphs = datasets.flatMap((dataset) =>
    dataset.graphs.map((graph) => ({
      ...graph,
      title: (datasets.length > 1 ? `${dataset.name}: ` : "") + (graph.name ?? "Default graph"),
    })),
  );
  const graph = graphs[Number(chosen.value)];
  if (!graph) return null;

  const wanted = search.value.trim().toLowerCase();
  const matches = ({ iri, label }: TermSummary): boolean =>
    `${wanted.includes("/") ? iri : localName(iri)} ${label ?? ""}`.toLowerCase().includes(wanted);
  const classes = graph.classes.filter((term) => matches(term) || term.properties.some(matches));
  const properties = graph.properties.filter(matches);
  const sizes = [
    graph.triples !== undefined && formatCount(graph.triples, "triple"),
    formatCount(graph.classes.length, "class", "classes"),
    formatCount(graph.properties.length, "property", "properties"),
  ];
  return (
    <div class="ruled browser">
      <div class="stack padded">
        <div class="row">
          {graphs.length > 1 && (
            <label class="grow">
              <span class="visually-hidden">Graph</span>
              <Select
                value={chosen.value}
                choices={graphs.map(({ title }, index) => [String(index), title])}
                onChange={(index) => (chosen.value = index)}
              />
            </label>
          )}
          <input
            class="grow"
            type="search"
            aria-label="Find a class or property"
            placeholder="Class or property"
            value={search.value}
            onInput={(event) => (search.value = event.currentTarget.value)}
          />
        </div>
        <div class="row">
          <small>{sizes.filter(Boolean).join(" · ")}</small>
          {graph.exact ? <Badge tone="good">Exact</Badge> : <Badge>A hint until verified</Badge>}
        </div>
      </div>
      <ul class="plain-list terms" aria-label="Classes">
        {classes.slice(0, limit.value).map((term) => {
          const isOpen = term.iri === openClass.value;
          return (
            <li key={term.iri}>
              <button
                class="bare term"
                aria-expanded={isOpen}
                title={term.iri}
                onClick={() => (openClass.value = isOpen ? "" : term.iri)}
              >
                <Icon name={isOpen ? "down" : "right"} />
                <TermName term={term} />
                <span class="number muted">{countText(term)}</span>
              </button>
              {isOpen && <QueryBuilder type={term} graph={graph.name} />}
            </li>
          );
        })}
      </ul>
      <div class="stack padded">
        {properties.length > 0 && (
          <details open={classes.length === 0}>
            <summary>All properties, with their triples</summary>
            <ul class="plain-list" aria-label="Properties">
              {properties.slice(0, limit.value).map((term) => (
                <li key={term.iri} class="property" title={term.iri}>
                  <TermName term={term} />
                  <span class="number muted">{countText(term)}</span>
                </li>
              ))}
            </ul>
          </details>
        )}
        {Math.max(classes.length, properties.length) > limit.value && (
          <button onClick={() => (limit.value += LIST_STEP)}>Show more</button>
        )}
        {wanted && classes.length + properties.length === 0 && <p class="muted">Nothing has that name.</p>}
      </div>
    </div>
  );
}

function QueryBuilder({ type, graph }: { type: TermSummary; graph: string | undefined }): JSX.Element {
  const picked = useSignal<string[]>([]);
  const build = () =>
    advisor.buildQuery(
      { class: type.iri, properties: picked.value, graph, limit: BUILT_QUERY_LIMIT },
      optionsFor(activeTab.peek()),
    );
  const preview = useAsync(build, [picked.value]);
  const properties = type.properties.filter(({ iri }) => iri !== RDF_TYPE);
  return (
    <div class="stack builder">
      <ul class="plain-list" aria-label={`Properties of ${localName(type.iri)}`}>
        {properties.map((property) => (
          <li key={property.iri} class="property" title={property.iri}>
            <Checkbox
              checked={picked.value.includes(property.iri)}
              onChange={(on) =>
                (picked.value = on
                  ? [...picked.value, property.iri]
                  : picked.value.filter((iri) => iri !== property.iri))
              }
            >
              {localName(property.iri)} <small>{objectsText(property)}</small>
            </Checkbox>
            <Coverage property={property} instances={type.count} />
          </li>
        ))}
      </ul>
      {picked.value.length > 0 && <pre class="code">{preview.value?.query.trimEnd() ?? preview.error}</pre>}
      <div class="row">
        <button
          class="primary"
          onClick={() => build().then(({ query }) => openTab({ name: localName(type.iri), query }), notifyError)}
        >
          Build the query
        </button>
        {properties.length > 0 && <small>Tick the properties to fetch.</small>}
      </div>
    </div>
  );
}

function Coverage({
  property: { subjects, count },
  instances,
}: {
  property: TermSummary;
  instances: number | undefined;
}): JSX.Element | null {
  if (subjects === undefined || !instances)
    return count === undefined ? null : <small class="number">{formatCount(count, "triple")}</small>;
  const share = Math.min(1, subjects / instances);
  return (
    <>
      <span class="meter" aria-hidden="true">
        <i style={{ width: `${100 * share}%` }} />
      </span>
      <small class="number share" title={`${formatNumber(subjects)} of ${formatNumber(instances)} have it`}>
        {formatShare(share)}
      </small>
    </>
  );
}

function TermName({ term: { iri, label } }: { term: TermSummary }): JSX.Element {
  const name = localName(iri);
  return (
    <span class="grow truncated">
      {name}{" "}
      <small>{label && label !== name ? label : iri.slice(0, iri.lastIndexOf(name)).replace(/^https?:\/\//, "")}</small>
    </span>
  );
}

function countText({ count }: TermSummary): string {
  return count === undefined ? "unknown" : formatNumber(count);
}

function objectsText({ objectClasses, datatypes, languages, maxFanOut }: TermSummary): string {
  const kinds = [
    ...objectClasses.map(localName),
    ...(languages.length > 0 ? languages.map((tag) => `@${tag}`) : datatypes.map(localName)),
  ];
  return [kinds.slice(0, 3).join(", "), maxFanOut !== undefined && maxFanOut > 1 && `up to ${formatNumber(maxFanOut)}`]
    .filter(Boolean)
    .join(" · ");
}
