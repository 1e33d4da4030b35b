import { signal } from "@preact/signals";
import { preference } from "./preferences.js";

export type SidePanel = "Tuning" | "Findings" | "Statistics";
export type OutputPanel =
  "Steps" | "Results" | "Comparison" | "Picture" | "Template" | "Pruning" | "Paging" | "Federation" | "Port";

export const sidePanel = signal<SidePanel>("Findings");
export const outputPanel = signal<OutputPanel>("Results");
export const editorWidth = preference<number>("editor-width", 62);
export const editorHeight = preference<number>("editor-height", 54);
export const theme = preference<string>("theme", "system");

export function showOutput(panel: OutputPanel): void {
  outputPanel.value = panel;
  bringIntoView(".output");
}

export function showSide(panel: SidePanel): void {
  sidePanel.value = panel;
  bringIntoView(".side");
}

export function showEditor(): void {
  bringIntoView(".editor");
}

/** On a phone the panels are stacked, and the one that answers may be off the screen. */
function bringIntoView(selector: string): void {
  requestAnimationFrame(() => document.querySelector(selector)?.scrollIntoView({ block: "nearest" }));
}
