import { signal, type Signal } from "@preact/signals";

export const KEY_PREFIX = "sparql-advisor.1.";

/** A small setting that survives a reload. Each window keeps its own value; a new window starts with the latest. */
export function preference<Value extends string | number>(name: string, fallback: Value): Signal<Value> {
  const key = KEY_PREFIX + name;
  const stored = withStorage(
    () => JSON.parse(sessionStorage.getItem(key) ?? localStorage.getItem(key) ?? "null") as unknown,
  );
  const value = signal(typeof stored === typeof fallback ? (stored as Value) : fallback);
  value.subscribe((current) =>
    withStorage(() =>
      [sessionStorage, localStorage].forEach((storage) => storage.setItem(key, JSON.stringify(current))),
    ),
  );
  return value;
}

/** Where storage is blocked, a preference simply lasts until the reload. */
export function withStorage<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}
