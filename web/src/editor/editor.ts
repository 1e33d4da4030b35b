// The one editor, which shows the active tab. Each tab keeps its own selection and history.
import { isolateHistory, undo, undoDepth } from "@codemirror/commands";
import { EditorState } from "@codemirror/state";
import { EditorView, type KeyBinding, type ViewUpdate } from "@codemirror/view";
import { computed, effect, signal, untracked } from "@preact/signals";
import { describeBottleneck, type Diagnosis, type Edit, type Range } from "sparql-advisor";
import { formatQuery as format, refreshAdvice } from "sparql-advisor/codemirror";
import { adviceKey, optionsFor } from "../state/analysis.js";
import { changeQuery } from "../state/examples.js";
import { loadedStatistics } from "../state/statistics.js";
import { activeTab, findTab } from "../state/tabs.js";
import { editorExtensions } from "./extensions.js";
import { type Measurements, setMeasurements } from "./margin.js";
import { setSpotlight } from "./spotlight.js";

export const canUndo = signal(false);
/** For each tab, its text before and after the latest unbroken series of rewrites. */
export const lastRewrite = signal<ReadonlyMap<string, { before: string; after: string }>>(new Map());

const view = new EditorView();
const states = new Map<string, EditorState>();
let shownTabId = "";
/** Those that the editor has scrolled to once. */
const revealed = new WeakSet<Diagnosis>();

export function mountEditor(parent: HTMLElement, keys: KeyBinding[]): void {
  parent.append(view.dom);
  const extensions = [editorExtensions(keys), EditorView.updateListener.of(onUpdate)];
  const advice = computed(() =>
    JSON.stringify([adviceKey.value, [...(loadedStatistics.value?.keys() ?? [])], optionsFor(activeTab.value)]),
  );
  effect(() => {
    const { id, query } = activeTab.value;
    untracked(() => {
      if (id !== shownTabId) showTab(id, states.get(id) ?? EditorState.create({ doc: query, extensions }));
      // Another window has changed it, or it came with line ends that the editor does not keep.
      if (view.state.doc.toString() !== query)
        view.dispatch({ changes: { from: 0, to: view.state.doc.length, insert: query } });
    });
  });
  advice.subscribe(() => queueMicrotask(analyseAgain));
}

function showTab(id: string, state: EditorState): void {
  states.set(shownTabId, view.state);
  for (const kept of states.keys()) if (!findTab(kept)) states.delete(kept);
  shownTabId = id;
  view.setState(state);
  canUndo.value = undoDepth(state) > 0;
}

function onUpdate({ docChanged, startState, state, transactions }: ViewUpdate): void {
  if (!docChanged) return;
  const query = state.doc.toString();
  canUndo.value = undoDepth(state) > 0;
  if (transactions.some((transaction) => transaction.isUserEvent("rewrite"))) {
    const before = startState.doc.toString();
    const earlier = lastRewrite.peek().get(shownTabId);
    lastRewrite.value = new Map(lastRewrite.peek()).set(shownTabId, {
      before: earlier?.after === before ? earlier.before : before,
      after: query,
    });
  }
  const tab = findTab(shownTabId);
  const isPasted = transactions.some((transaction) => transaction.isUserEvent("input.paste"));
  if (tab && tab.query !== query) changeQuery(tab, query, isPasted);
}

/** The only way by which a panel changes the text. It does nothing unless the editor still holds `madeFor`. */
export function applyEdits(madeFor: string, edits: Edit[]): boolean {
  if (view.state.doc.toString() !== madeFor) return false;
  const changes = edits.map(({ start, end, text }) => ({ from: start, to: end, insert: text }));
  view.dispatch({ changes, userEvent: "rewrite", annotations: isolateHistory.of("full") });
  return true;
}

export function replaceQuery(madeFor: string, query: string): boolean {
  return applyEdits(madeFor, [{ start: 0, end: madeFor.length, text: query }]);
}

export function pasteQuery(text: string): void {
  view.dispatch(view.state.replaceSelection(text), { userEvent: "input.paste" });
}

/** Fills the margin, and scrolls to the part to blame when it is first known. */
export function showMeasurements(measurements: Measurements | undefined): void {
  view.dispatch({ effects: setMeasurements.of(measurements) });
  if (!measurements?.isBlaming || revealed.has(measurements.diagnosis)) return;
  revealed.add(measurements.diagnosis);
  const { place } = describeBottleneck(measurements.query, measurements.diagnosis.bottleneck);
  if (place) scrollTo(place.range.start);
}

export function undoEdit(): void {
  undo(view);
}

export function analyseAgain(): void {
  refreshAdvice(view);
}

export function formatQuery(): void {
  format(view);
}

export function focusEditor(): void {
  view.focus();
}

/** A range from the last analysis may lie beyond a text that has shrunk since. */
function clamp(offset: number): number {
  return Math.min(offset, view.state.doc.length);
}

export function lineAt(offset: number): number {
  return view.state.doc.lineAt(clamp(offset)).number;
}

export function spotlight(range: Range | undefined): void {
  view.dispatch({ effects: setSpotlight.of(range && { start: clamp(range.start), end: clamp(range.end) }) });
}

/** Selects the range and scrolls the editor to it, but neither the page nor the focus moves. */
export function reveal({ start, end }: Range): void {
  view.dispatch({ selection: { anchor: clamp(start), head: clamp(end) } });
  scrollTo(start);
}

function scrollTo(offset: number): void {
  const { top, bottom } = view.lineBlockAt(clamp(offset));
  const { scrollTop, clientHeight } = view.scrollDOM;
  if (top < scrollTop || bottom > scrollTop + clientHeight - 20) view.scrollDOM.scrollTop = top - clientHeight / 3;
}
