import { batch, signal } from "@preact/signals";
import type { HarvestState } from "sparql-advisor";
import { savedWithScheme } from "./address.js";
import { notify } from "./notices.js";
import { newRecord, Records, type StoredRecord } from "./records.js";
import { SAMPLE_ID } from "./sample.js";
import { activeTab, changeTab, ENDPOINT, findTab, tabs } from "./tabs.js";

/** Statistics from one file, dump or harvest. A source never changes: a newer one takes its place. */
export interface Source extends StoredRecord {
  name: string;
  origin: "file" | "schema" | "dump" | "harvest";
  statistics: Blob;
  /** What was skipped or doubtful. */
  warnings: string[];
  /** The file that was profiled, for the built-in store. */
  dump?: Blob;
  /** The URL that a harvest was made from. */
  endpoint?: string;
  /** The `graphsKey` of the dataset that a harvest counted, where that is known. */
  graphs?: string;
  /** The endpoint that the user says serves this data, for federation. */
  servedAt?: string;
  /** Present while a harvest is partial. `query` is that of a quick one. */
  resume?: { state: HarvestState; query?: string; fingerprints?: boolean };
}

export const sources = signal<Source[]>([]);

const records = new Records<Source>("statistics");

export async function restoreSources(): Promise<void> {
  sources.value = (await records.all()).map((source) =>
    source.servedAt ? { ...source, servedAt: savedWithScheme(source.servedAt) } : source,
  );
  records.onChangeElsewhere((id, source) => {
    sources.value = [...sources.peek().filter((known) => known.id !== id), ...(source ? [source] : [])];
  });
}

export function findSource(id: string): Source | undefined {
  return sources.value.find((source) => source.id === id);
}

export function createSource(content: Omit<Source, keyof StoredRecord>): Source {
  const source = { ...content, ...newRecord() };
  sources.value = [...sources.peek(), source];
  void store(source);
  return source;
}

/** A dump may be too large for the browser's storage when its statistics are not. */
async function store(source: Source): Promise<void> {
  if (!(await records.put(source)) && source.dump) await records.put({ ...source, dump: undefined });
}

export function removeSource(source: Source): void {
  const users = tabs.peek();
  replaceSource(source, undefined);
  notify(`Removed ${source.name}.`, "info", {
    label: "Restore",
    run() {
      sources.value = [...sources.peek(), source];
      void store(source);
      for (const { id, target, statistics } of users)
        if (statistics.includes(source.id)) changeTab({ target, statistics }, id);
    },
  });
}

/** Every tab that used the old source uses the new one, if there is one. */
export function replaceSource(old: Source, replacement: Source | undefined): void {
  batch(() => {
    sources.value = sources.peek().filter((source) => source.id !== old.id);
    for (const { id, target, statistics } of tabs.peek()) {
      if (target !== old.id && !statistics.includes(old.id)) continue;
      const kept = statistics.flatMap((used) => (used === old.id ? (replacement?.id ?? []) : used));
      changeTab({ target: target === old.id ? (replacement?.id ?? ENDPOINT) : target, statistics: kept }, id);
    }
  });
  void records.remove(old.id);
}

export function setSourceUsed(id: string, isUsed: boolean, tabId = activeTab.peek().id): void {
  const others = findTab(tabId)?.statistics.filter((used) => used !== id) ?? [];
  changeTab({ statistics: isUsed ? [...others, id] : others }, tabId);
}

/**
 * Statistics of other data would prove wrong rewrites, so they follow the target. Those of a dump stay when the tab
 * turns to an endpoint, since profiling an endpoint's dump is one way to get its statistics.
 */
export function chooseTarget(target: string, tabId = activeTab.peek().id): void {
  const used = findTab(tabId)?.statistics ?? [];
  changeTab({ target, statistics: target === ENDPOINT ? used.filter((id) => id !== SAMPLE_ID) : [target] }, tabId);
}
