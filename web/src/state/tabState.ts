import { computed, type ReadonlySignal, signal } from "@preact/signals";
import { activeTab } from "./tabs.js";

/** A form's fields, which each tab has for itself until the page is reloaded. */
export function tabState<Fields extends object>(
  initial: Fields,
): [ReadonlySignal<Fields>, (change: Partial<Fields>) => void] {
  const byTab = signal<ReadonlyMap<string, Fields>>(new Map());
  const current = computed(() => byTab.value.get(activeTab.value.id) ?? initial);
  return [
    current,
    (change) => (byTab.value = new Map(byTab.peek()).set(activeTab.peek().id, { ...current.peek(), ...change })),
  ];
}
