import { batch, computed, signal } from "@preact/signals";
import type { Endpoint, Engine } from "sparql-advisor";
import { savedWithScheme } from "./address.js";
import { handOver } from "./handover.js";
import { notify } from "./notices.js";
import { preference } from "./preferences.js";
import { newRecord, Records, type StoredRecord } from "./records.js";
import { namesSample, SAMPLE_ID } from "./sample.js";

/** The target that stands for the tab's endpoint. Any other target is the id of a source with data. */
export const ENDPOINT = "endpoint";

export interface TabContent {
  name: string;
  query: string;
  target: string;
  /** Credentials have no place here: a tab is stored. */
  endpoint: Pick<Endpoint, "url" | "method" | "defaultGraphs" | "namedGraphs" | "timeoutMs">;
  engine?: Engine;
  /** The ids of the sources whose statistics describe the target. */
  statistics: string[];
}

export interface Tab extends TabContent, StoredRecord {}

/** `revision` names the window that wrote the record and counts its writes. */
type StoredTab = Tab & { revision: string };

/** A write in progress, with the revision that it builds on and the window that makes it. */
interface Write {
  tab: Tab;
  base: string | undefined;
  writer: string;
}

export const BLANK_TAB: TabContent = {
  name: "Query",
  query: "",
  target: ENDPOINT,
  endpoint: { url: "" },
  engine: undefined,
  statistics: [],
};

export const tabs = signal<Tab[]>([]);
export const activeTabId = preference<string>("tab", "");
/** There is always one, once the page has started. */
export const activeTab = computed(
  () => (tabs.value.find((tab) => tab.id === activeTabId.value) ?? tabs.value[0]) as Tab,
);

const records = new Records<StoredTab>("tabs");
const windowId = newRecord().id;
let writes = 0;
/** The revision of each tab that this window last took from storage. */
const adopted = new Map<string, string>();
/** The tabs that were changed in this window: what it shows of them is the user's work. */
const editedHere = new Set<string>();
/** The latest of each tab. */
const unfinished = new Map<string, Write>();

export async function restoreTabs(): Promise<void> {
  (await records.all()).forEach(adopt);
  handOver(() => [...unfinished.values()].filter(({ tab }) => findTab(tab.id))).forEach(resume);
  records.onChangeElsewhere(reconcile);
}

/** What is not given is taken from the active tab, so that a new query goes to the same data, unless that is the sample. */
export function openTab(content: Partial<TabContent>): void {
  const name = unusedName(content.name ?? BLANK_TAB.name);
  const inherited = { ...BLANK_TAB, ...activeTab.peek(), query: "" };
  const leavesSample = inherited.target === SAMPLE_ID && !namesSample(content.query ?? "");
  const data = leavesSample ? { target: ENDPOINT, statistics: [] } : {};
  const tab = { ...inherited, ...data, ...content, name, ...newRecord() };
  batch(() => {
    tabs.value = [...tabs.value, tab];
    activeTabId.value = tab.id;
  });
  save(tab);
}

export function changeTab(change: Partial<TabContent>, id = activeTab.peek().id): void {
  const before = findTab(id);
  if (!before) return;
  const tab = { ...before, ...change };
  tabs.value = tabs.peek().with(tabs.peek().indexOf(before), tab);
  editedHere.add(id);
  save(tab);
}

export function closeTab(tab: Tab): void {
  forget(tab.id);
  void records.remove(tab.id);
  if (tab.query.trim()) notify(`Closed “${tab.name}”.`, "info", { label: "Reopen", run: () => openTab(tab) });
}

export function findTab(id: string): Tab | undefined {
  return tabs.peek().find((tab) => tab.id === id);
}

/** Starts the write at once. Transactions run in the order they were started. */
function save(tab: Tab): void {
  const base = adopted.get(tab.id);
  const conflicts = (stored: StoredTab): boolean => stored.revision !== base && !isOwn(stored);
  unfinished.set(tab.id, { tab, base, writer: windowId });
  void records.putUnless({ ...tab, revision: `${windowId}.${++writes}` }, conflicts).then((conflict) => {
    if (unfinished.get(tab.id)?.tab === tab) unfinished.delete(tab.id);
    if (conflict) reconcile(tab.id, conflict);
  });
}

/** Finishes a write that a reload cut short. */
function resume({ tab, base, writer }: Write): void {
  const stored = adopted.get(tab.id);
  if (stored === base || stored?.startsWith(`${writer}.`)) {
    list(tab);
    save(tab);
  } else if (findTab(tab.id)?.query !== tab.query) keepCopy(tab, stored ? "changed" : "closed");
}

function isOwn(stored: StoredTab): boolean {
  return stored.revision.startsWith(`${windowId}.`);
}

/** Takes another window's change. Where that would replace text that was written here, both texts are kept. */
function reconcile(id: string, theirs: StoredTab | undefined): void {
  if (theirs && (theirs.revision === adopted.get(id) || isOwn(theirs))) return;
  const ours = findTab(id);
  batch(() => {
    if (ours?.query.trim() && editedHere.delete(id) && ours.query !== theirs?.query)
      keepCopy(ours, theirs ? "changed" : "closed");
    if (theirs) adopt(theirs);
    else forget(id);
  });
}

function keepCopy(ours: Tab, fate: "changed" | "closed"): void {
  const copy = { ...ours, ...newRecord(), name: unusedName(ours.name) };
  if (activeTab.peek() === ours) activeTabId.value = copy.id;
  tabs.value = [...tabs.peek(), copy];
  editedHere.add(copy.id);
  save(copy);
  notify(`Another window ${fate} “${ours.name}”. Your text is kept as “${copy.name}”.`);
}

function adopt({ revision, ...tab }: StoredTab): void {
  adopted.set(tab.id, revision);
  list({ ...tab, endpoint: { ...tab.endpoint, url: savedWithScheme(tab.endpoint.url) } });
}

function list(tab: Tab): void {
  tabs.value = findTab(tab.id) ? tabs.peek().map((open) => (open.id === tab.id ? tab : open)) : [...tabs.peek(), tab];
}

function forget(id: string): void {
  const index = tabs.peek().findIndex((tab) => tab.id === id);
  if (index < 0) return;
  batch(() => {
    if (tabs.peek().length === 1) openTab({});
    const remaining = tabs.peek().toSpliced(index, 1);
    if (activeTab.peek().id === id) activeTabId.value = (remaining[index] ?? remaining[index - 1])?.id ?? "";
    tabs.value = remaining;
  });
}

export function unusedName(wanted: string): string {
  const isTaken = (name: string): boolean => tabs.peek().some((tab) => tab.name === name);
  const stem = wanted.replace(/ \d+$/, "");
  let name = wanted;
  for (let number = 2; isTaken(name); number++) name = `${stem} ${number}`;
  return name;
}
