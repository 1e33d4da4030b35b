// What Tune has counted on an endpoint. A form's page is left with each query, so it is kept in the session's storage.
import type { Endpoint, Learned } from "../endpoint/types.js";

function keyOf({ url, defaultGraphs, namedGraphs }: Endpoint): string {
  return `sparql-advisor.1.counts.${JSON.stringify([url, defaultGraphs, namedGraphs])}`;
}

export function recallCounts(endpoint: Endpoint): Learned | undefined {
  try {
    return (JSON.parse(sessionStorage.getItem(keyOf(endpoint)) ?? "null") as Learned | null) ?? undefined;
  } catch {
    return undefined;
  }
}

export function rememberCounts(endpoint: Endpoint, learned: Learned | undefined): void {
  try {
    if (learned) sessionStorage.setItem(keyOf(endpoint), JSON.stringify(learned));
  } catch {
    // Where storage is full or blocked, the next page counts again.
  }
}
