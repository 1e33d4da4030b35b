// What Tune and explain have counted on each endpoint, kept so that the next visit need not count it again.
import type { Learned } from "sparql-advisor";
import { newRecord, Records, type StoredRecord } from "./records.js";
import { ENDPOINT, type TabContent } from "./tabs.js";
import { graphsKey } from "./target.js";

const MOST_ENDPOINTS = 20;

const records = new Records<StoredRecord & { learned: Learned }>("counts");

/** The built-in store has none: its statistics are exact. */
function keyOf({ target, endpoint }: TabContent): string | undefined {
  return target === ENDPOINT ? `${endpoint.url} ${graphsKey(endpoint)}` : undefined;
}

export async function recallCounts(tab: TabContent): Promise<Learned | undefined> {
  const key = keyOf(tab);
  return key === undefined ? undefined : (await records.all()).find(({ id }) => id === key)?.learned;
}

export async function rememberCounts(tab: TabContent, learned: Learned | undefined): Promise<void> {
  const id = keyOf(tab);
  if (id === undefined || !learned) return;
  await records.put({ ...newRecord(), id, learned });
  for (const oldest of (await records.all()).slice(0, -MOST_ENDPOINTS)) await records.remove(oldest.id);
}
