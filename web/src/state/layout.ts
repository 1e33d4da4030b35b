import { signal } from "@preact/signals";
import { preference } from "./preferences.js";

export type OutputPanel =
  "Results" | "Comparison" | "Tuning" | "Picture" | "Template" | "Pruning" | "Paging" | "Federation";

export const sidePanel = signal<"Findings" | "Statistics">("Findings");
export const outputPanel = signal<OutputPanel>("Results");
export const editorWidth = preference<number>("editor-width", 62);
export const editorHeight = preference<number>("editor-height", 54);
export const theme = preference<string>("theme", "system");

/** On a phone the panels are stacked, and the one that answers may be off the screen. */
export function showOutput(panel: OutputPanel): void {
  outputPanel.value = panel;
  requestAnimationFrame(() => document.querySelector(".output")?.scrollIntoView({ block: "nearest" }));
}

export function showStatistics(): void {
  sidePanel.value = "Statistics";
  requestAnimationFrame(() => document.querySelector(".side")?.scrollIntoView({ block: "nearest" }));
}
