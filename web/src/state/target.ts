import type { Control, Endpoint, Engine } from "sparql-advisor";
import { EmbeddedStore } from "../store/EmbeddedStore.js";
import { credentialsFor } from "./credentials.js";
import type { JobControl } from "./jobs.js";
import { SAMPLE_ID } from "./sample.js";
import { findSource } from "./sources.js";
import { ENDPOINT, type TabContent } from "./tabs.js";

/** Nothing is sent to such a URL: the embedded store stands in for the network. */
const EMBEDDED_URL = "urn:sparql-advisor:built-in-store";

/** Only one dataset is held at a time, to bound the page's memory. */
let embedded: { sourceId: string; store: EmbeddedStore } | undefined;

/** Where a tab's queries go. An embedded store is loaded first, so that loading is never timed. */
export async function connect(tab: TabContent, control: JobControl): Promise<[Endpoint, Control]> {
  if (tab.target === ENDPOINT) {
    if (!tab.endpoint.url)
      throw new Error("Enter an endpoint URL above, or choose the sample or a dump under “Run on”.");
    return [{ ...tab.endpoint, auth: credentialsFor(tab.endpoint.url) }, control];
  }
  const source = findSource(tab.target);
  const dump = source?.dump && { name: source.name, bytes: source.dump };
  if (!dump && tab.target !== SAMPLE_ID) throw new Error("This tab's dump is no longer here. Drop the file in again.");
  if (embedded?.sourceId !== tab.target) {
    embedded?.store.close();
    embedded = { sourceId: tab.target, store: new EmbeddedStore(dump) };
  }
  const { store } = embedded;
  control.onProgress({ message: `Loading ${dump?.name ?? "the sample"} into the built-in store…` });
  await store.open(control.signal);
  control.onProgress({ message: "Running on the built-in store…" });
  return [
    // The advisor remembers counts by the URL, so each dataset has its own.
    { url: `${EMBEDDED_URL}:${tab.target}`, method: "POST", timeoutMs: tab.endpoint.timeoutMs },
    { ...control, fetch: store.fetch },
  ];
}

export function targetName(tab: TabContent): string {
  if (tab.target === ENDPOINT) return tab.endpoint.url;
  return tab.target === SAMPLE_ID ? "the sample" : (findSource(tab.target)?.name ?? "a dump");
}

export function engineOf({ target, engine }: TabContent): Engine | undefined {
  return target === ENDPOINT ? engine : "oxigraph";
}

/** Equal for tabs that query the same data. Credentials count, since a store may show each user other graphs; never store it. */
export function dataKey({ target, endpoint }: TabContent): string {
  return target === ENDPOINT
    ? JSON.stringify([endpoint.url, graphsKey(endpoint), credentialsFor(endpoint.url)])
    : target;
}

export function graphsKey({ defaultGraphs = [], namedGraphs = [] }: TabContent["endpoint"]): string {
  return JSON.stringify([defaultGraphs.toSorted(), namedGraphs.toSorted()]);
}
