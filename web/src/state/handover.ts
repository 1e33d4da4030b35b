import { KEY_PREFIX, withStorage } from "./preferences.js";

const KEY = `${KEY_PREFIX}unsaved`;

/**
 * A reload aborts the IndexedDB writes in progress, so what `unsaved` gives at that moment goes through the session's
 * storage, which is written at once. Returns what the page before this one left.
 */
export function handOver<Item>(unsaved: () => Item[]): Item[] {
  addEventListener("pagehide", () => withStorage(() => sessionStorage.setItem(KEY, JSON.stringify(unsaved()))));
  const left = withStorage(() => JSON.parse(sessionStorage.getItem(KEY) ?? "[]") as Item[]);
  withStorage(() => sessionStorage.removeItem(KEY));
  return left ?? [];
}
