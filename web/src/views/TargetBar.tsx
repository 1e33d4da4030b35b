import { useSignal } from "@preact/signals";
import type { JSX } from "preact";
import { type Engine, ENGINES } from "sparql-advisor";
import { withScheme } from "../state/address.js";
import { credentialsFor, setCredentials, withoutCredentials } from "../state/credentials.js";
import { KNOWN_ENDPOINTS } from "../state/knownEndpoints.js";
import { notify } from "../state/notices.js";
import { RELAY } from "../state/relay.js";
import { SAMPLE_ID } from "../state/sample.js";
import { chooseTarget, sources } from "../state/sources.js";
import { activeTab, changeTab, ENDPOINT, tabs } from "../state/tabs.js";
import { chooseFiles } from "../statistics/files.js";
import { Icon, IconButton } from "../ui/Icon.js";
import { Menu } from "../ui/Menu.js";
import { Badge, Select } from "../ui/parts.js";
import { EndpointSettings } from "./EndpointSettings.js";

const OPEN_DUMP = "open";
const URL_FIELD = "endpoint-url";
export const ENGINE_NAMES: Record<Engine, string> = {
  oxigraph: "Oxigraph",
  jena: "Jena",
  rdf4j: "RDF4J",
  virtuoso: "Virtuoso",
  blazegraph: "Blazegraph",
  wikidata: "Wikidata",
  qlever: "QLever",
  graphdb: "GraphDB",
  rdflib: "rdflib",
};

export function focusEndpointUrl(): void {
  document.getElementById(URL_FIELD)?.focus();
}

/** Where the active tab's query runs. */
export function TargetBar(): JSX.Element {
  const tab = activeTab.value;
  const dumps = sources.value.filter((source) => source.dump).map(({ id, name }) => [id, name] as const);
  const choices = [
    [ENDPOINT, "An endpoint"],
    [SAMPLE_ID, "The sample"],
    ...dumps,
    [OPEN_DUMP, "A dump from this computer…"],
  ] as const;
  const choose = (target: string): void => {
    if (target !== OPEN_DUMP) return chooseTarget(target);
    // Draws the list again with the old choice, in case no file is picked.
    changeTab({});
    chooseFiles();
  };
  return (
    <div class="bar target">
      <label class="inline">
        Run on <Select value={tab.target} choices={choices} onChange={choose} />
      </label>
      {tab.target === ENDPOINT ? (
        <EndpointFields key={tab.id} />
      ) : (
        <p class="muted grow truncated wide-only">
          {tab.target === SAMPLE_ID ? "Made-up pharmacology data" : "Your dump"}, in Oxigraph inside this page
        </p>
      )}
    </div>
  );
}

function EndpointFields(): JSX.Element {
  const { endpoint, engine } = activeTab.value;
  const settingsOpen = useSignal(false);
  /** Half a URL may be a password that cannot be told from a port yet, so it is stored only once it is finished. */
  const draft = useSignal<string | undefined>(undefined);
  const tabId = activeTab.value.id;
  const commit = (text: string): void => {
    const { url: typed, credentials } = withoutCredentials(text);
    const url = withScheme(typed);
    if (credentials) {
      setCredentials(url, credentials);
      notify("The credentials were moved out of the URL. They are kept until you reload the page.");
    }
    draft.value = undefined;
    changeTab({ endpoint: { ...endpoint, url } }, tabId);
  };
  // The engine, the method and the graphs of the last endpoint say nothing of this one.
  const chooseKnown = (url: string): void =>
    changeTab(
      url === endpoint.url ? {} : { endpoint: { url, timeoutMs: endpoint.timeoutMs }, engine: undefined },
      tabId,
    );
  const used = new Set([
    ...tabs.value.map((tab) => tab.endpoint.url),
    ...sources.value.map((source) => source.endpoint),
    RELAY?.url,
  ]);
  for (const { url } of KNOWN_ENDPOINTS) used.delete(url);
  return (
    <>
      <div class="grow url">
        <input
          id={URL_FIELD}
          aria-label="Endpoint URL"
          placeholder="The endpoint's URL"
          inputMode="url"
          list="endpoints"
          autoComplete="off"
          autoCapitalize="off"
          spellcheck={false}
          value={draft.value ?? endpoint.url}
          onInput={(event) => (draft.value = event.currentTarget.value)}
          onChange={(event) => commit(event.currentTarget.value)}
        />
        <datalist id="endpoints">
          {[...used].map((url) => url && <option value={url} />)}
          {KNOWN_ENDPOINTS.map(({ name, url }) => (
            <option value={url} label={name} />
          ))}
        </datalist>
        <Menu
          label="Well-known endpoints"
          framed
          items={KNOWN_ENDPOINTS.map(({ name, url }) => ({ label: name, hint: url, choose: () => chooseKnown(url) }))}
        >
          Well-known <Icon name="down" />
        </Menu>
      </div>
      {endpoint.url === RELAY?.url && <small class="truncated">relayed to {RELAY.target}</small>}
      {credentialsFor(endpoint.url) && <Badge>With credentials</Badge>}
      <label>
        <span class="visually-hidden">Engine</span>
        <Select<Engine | "">
          value={engine ?? ""}
          choices={[["", "Any engine"], ...ENGINES.map((name) => [name, ENGINE_NAMES[name]] as const)]}
          onChange={(name) => changeTab({ engine: name || undefined })}
        />
      </label>
      <IconButton icon="sliders" label="Endpoint settings" onClick={() => (settingsOpen.value = true)} />
      {settingsOpen.value && <EndpointSettings onClose={() => (settingsOpen.value = false)} />}
    </>
  );
}
