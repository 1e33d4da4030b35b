import { ENGINES } from "sparql-advisor";
import { savedWithScheme } from "./address.js";
import { withoutCredentials } from "./credentials.js";
import { SAMPLE_TAB } from "./sample.js";
import { BLANK_TAB, ENDPOINT, type TabContent } from "./tabs.js";

const LINK_VERSION = "1";

/** Everything is in the fragment, which a browser sends to no server. Statistics and dumps are not included. */
export function shareLink(tab: TabContent): string {
  const fields = new URLSearchParams({ v: LINK_VERSION, name: tab.name, query: tab.query });
  if (tab.target === SAMPLE_TAB.target) fields.set("data", "sample");
  if (tab.target === ENDPOINT) {
    if (tab.endpoint.url) fields.set("endpoint", withoutCredentials(tab.endpoint.url).url);
    for (const graph of tab.endpoint.defaultGraphs ?? []) fields.append("default-graph-uri", graph);
    for (const graph of tab.endpoint.namedGraphs ?? []) fields.append("named-graph-uri", graph);
    if (tab.engine) fields.set("engine", tab.engine);
  }
  // Chat programs take a final `*` or `.` for punctuation.
  return `${location.origin}${location.pathname}#${fields.toString().replace(/[*.]$/, (last) => (last === "*" ? "%2A" : "%2E"))}`;
}

/** A link without a version is read the same way, which takes in those of YASGUI. */
export function readShareLink(fragment: string): TabContent | undefined {
  const fields = new URLSearchParams(fragment.replace(/^#/, ""));
  if ((fields.get("v") ?? LINK_VERSION) !== LINK_VERSION)
    throw new Error("This link was made by a newer version of the editor.");
  const query = fields.get("query");
  if (query === null) return undefined;
  const name = (fields.get("name") ?? fields.get("tabTitle"))?.trim().slice(0, 80) || "Shared query";
  if (fields.get("data") === "sample") return { ...BLANK_TAB, ...SAMPLE_TAB, name, query };
  const endpoint = {
    url: savedWithScheme(withoutCredentials(fields.get("endpoint") ?? "").url),
    defaultGraphs: fields.getAll("default-graph-uri"),
    namedGraphs: fields.getAll("named-graph-uri"),
  };
  return { ...BLANK_TAB, name, query, endpoint, engine: ENGINES.find((engine) => engine === fields.get("engine")) };
}
