// The way into the sample, and out of it.
import { batch } from "@preact/signals";
import { type Example, EXAMPLES } from "../../sample/examples.js";
import { notify } from "./notices.js";
import { isForeignToSample, namesSample, SAMPLE_ID, SAMPLE_TAB } from "./sample.js";
import { chooseTarget } from "./sources.js";
import { activeTab, BLANK_TAB, changeTab, ENDPOINT, openTab, type Tab, unusedName } from "./tabs.js";

/** A tab with nothing in it is used, and not left behind. */
export function openExample({ title, query }: Example): void {
  const tab = activeTab.peek();
  if (tab.query.trim() === "" && hasNoData(tab)) changeTab({ ...SAMPLE_TAB, name: unusedName(title), query });
  else openTab({ ...SAMPLE_TAB, name: title, query });
}

function hasNoData({ target, endpoint, statistics }: Tab): boolean {
  return target === ENDPOINT && endpoint.url === "" && statistics.length === 0;
}

/** Gives a tab a new text. The user's own query takes the tab off the sample, and an example takes it back there. */
export function changeQuery(tab: Tab, query: string, isPasted: boolean): void {
  batch(() => {
    changeTab({ query }, tab.id);
    if (tab.target === SAMPLE_ID && becomesOwn(tab.query, query, isPasted)) leaveSample(tab);
    else if (hasNoData(tab) && namesSample(query) && !namesSample(tab.query)) chooseTarget(SAMPLE_ID, tab.id);
  });
}

function becomesOwn(before: string, after: string, isPasted: boolean): boolean {
  if (namesSample(after)) return false;
  if (isPasted && (before.trim() === "" || namesSample(before))) return true;
  return isForeignToSample(after) && !isForeignToSample(before);
}

function leaveSample({ id, name }: Tab): void {
  chooseTarget(ENDPOINT, id);
  if (EXAMPLES.some(({ title }) => title === name)) changeTab({ name: unusedName(BLANK_TAB.name) }, id);
  notify("This query is not about the sample, so it now runs on an endpoint.", "info", {
    label: "Use the sample",
    run: () => chooseTarget(SAMPLE_ID, id),
  });
}
