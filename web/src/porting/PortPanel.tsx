import type { JSX } from "preact";
import { PORT_TARGETS, type PortRemark, type PortResult, type PortTarget } from "sparql-advisor";
import { reveal } from "../editor/editor.js";
import { advisor } from "../state/advisor.js";
import { isBusy } from "../state/jobs.js";
import { KNOWN_ENDPOINTS } from "../state/knownEndpoints.js";
import { activeTab, BLANK_TAB, ENDPOINT, openTab, unusedName } from "../state/tabs.js";
import { tabState } from "../state/tabState.js";
import { engineOf } from "../state/target.js";
import { compareQueries } from "../timing/ComparePanel.js";
import { Diff } from "../ui/Diff.js";
import { Callout, Empty, Field, Prose, Select } from "../ui/parts.js";
import { useAsync } from "../ui/useAsync.js";
import { ENGINE_NAMES } from "../views/TargetBar.js";

const [form, changeForm] = tabState<{ to: PortTarget; language: string; url: string }>({
  to: "qlever",
  language: "",
  url: "",
});

const nameOf = (target: PortTarget): string => (target === "standard" ? "Standard SPARQL" : ENGINE_NAMES[target]);

export function PortPanel(): JSX.Element {
  const tab = activeTab.value;
  const { to, language } = form.value;
  // A tab that runs on the target already holds a query that was written for elsewhere.
  const engine = tab.target === ENDPOINT && engineOf(tab) !== to ? engineOf(tab) : undefined;
  const { value, error } = useAsync(async () => {
    const result = await advisor.port(tab.query, { engine, to, language: language.trim() || undefined });
    return { original: tab.query, result };
  }, [tab.query, engine, to, language]);
  if (!tab.query.trim()) {
    return (
      <Empty title="Carry a query over to another store">
        <p>Paste a query. Port translates Wikidata's label service, named subqueries and hints, and names the rest.</p>
      </Empty>
    );
  }
  return (
    <div class="stack padded">
      <div class="row">
        <Field label="Write it for">
          <Select
            value={to}
            choices={PORT_TARGETS.map((target) => [target, nameOf(target)])}
            onChange={(target) => changeForm({ to: target })}
          />
        </Field>
        {tab.query.includes("[AUTO_LANGUAGE]") && (
          <Field label="Language for [AUTO_LANGUAGE]">
            <input
              value={language}
              size={8}
              placeholder="none"
              onInput={(event) => changeForm({ language: event.currentTarget.value })}
            />
          </Field>
        )}
      </div>
      {error && (
        <Callout tone="error">
          <Prose text={error} />
        </Callout>
      )}
      {value && <PortView {...value} />}
    </div>
  );
}

function PortView({ original, result }: { original: string; result: PortResult }): JSX.Element {
  const { to, url } = form.value;
  if (!result.ported) return <Remarks title="This cannot be carried over" remarks={result.problems} />;
  if (result.query === original) return <p>{nameOf(to)} takes this query as it is.</p>;
  const open = (): void =>
    openTab({
      name: unusedName(`${activeTab.peek().name} for ${nameOf(to)}`),
      query: result.query,
      target: ENDPOINT,
      engine: to === "standard" ? undefined : to,
      endpoint: { ...BLANK_TAB.endpoint, url: url.trim() },
    });
  return (
    <>
      <div class="row">
        <button class="primary" onClick={open}>
          Open in a new tab
        </button>
        <label class="inline">
          New endpoint
          <input
            type="url"
            list="port-endpoints"
            value={url}
            onInput={(event) => changeForm({ url: event.currentTarget.value })}
          />
        </label>
        <datalist id="port-endpoints">
          {KNOWN_ENDPOINTS.map((known) => (
            <option value={known.url}>{known.name}</option>
          ))}
        </datalist>
        <button
          title="Runs the original on this tab's endpoint, and the ported query on the new one"
          disabled={isBusy.value || !url.trim()}
          onClick={() => compareQueries({ first: original, second: result.query }, url.trim())}
        >
          Compare the answers
        </button>
      </div>
      <Diff before={original} after={result.query} />
      <Remarks title="Where the answers may differ" remarks={result.cautions} />
      <Remarks title="What changed" remarks={result.changes} />
      {result.applied.length > 0 && (
        <p class="muted">For speed: {result.applied.map(({ title }) => title).join("; ")}.</p>
      )}
    </>
  );
}

function Remarks({ title, remarks }: { title: string; remarks: PortRemark[] }): JSX.Element | null {
  if (remarks.length === 0) return null;
  return (
    <section aria-label={title}>
      <h2>{title}</h2>
      <ul>
        {remarks.map(({ message, explanation, range }) => (
          <li>
            <Prose text={`${message}. ${explanation} `} />
            <button class="quiet" aria-label={`Show in the query: ${message}`} onClick={() => reveal(range)}>
              Show
            </button>
          </li>
        ))}
      </ul>
    </section>
  );
}
