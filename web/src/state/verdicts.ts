import { signal } from "@preact/signals";
import type { Check } from "sparql-advisor";
import type { TabContent } from "./tabs.js";
import { dataKey } from "./target.js";

/** What stores said to rewrites' ASK queries. Data changes, so these last only until the page is reloaded. */
const byData = signal<ReadonlyMap<string, Check[]>>(new Map());

export function checksFor(tab: TabContent): Check[] {
  return byData.value.get(dataKey(tab)) ?? [];
}

/** Call it before asking the store: what it gives files the verdicts under the data of that moment. */
export function checkRecorder(tab: TabContent): (checks: Check[]) => void {
  const key = dataKey(tab);
  return (checks) => {
    const earlier =
      byData
        .peek()
        .get(key)
        ?.filter((old) => !checks.some(({ check }) => check === old.check)) ?? [];
    byData.value = new Map(byData.peek()).set(key, [...earlier, ...checks]);
  };
}
