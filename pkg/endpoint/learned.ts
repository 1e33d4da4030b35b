// The counts that Tune and explain have made on each endpoint, kept for the next query there.
import type { Endpoint, Learned } from "./types.js";

/** The endpoint and the graphs that its requests name, without credentials. */
export function sourceOf({ url, defaultGraphs = [], namedGraphs = [] }: Endpoint): string {
  return JSON.stringify([url, defaultGraphs, namedGraphs]);
}

/** Whether this is of the present version and whole. It may come from a file or a browser's storage. */
export function isLearned(value: unknown): value is Learned {
  const isPair = (pair: unknown, isSecond: (second: unknown) => boolean): boolean =>
    Array.isArray(pair) && pair.length === 2 && typeof pair[0] === "string" && isSecond(pair[1]);
  const isListOf = (list: unknown, isSecond: (second: unknown) => boolean): boolean =>
    Array.isArray(list) && list.every((pair) => isPair(pair, isSecond));
  const { version, source, tallies } = (value ?? {}) as Record<string, unknown>;
  return version === 1 && typeof source === "string" && isListOf(tallies, (it) => isListOf(it, Number.isFinite));
}

type Learning = { endpoint: Endpoint; learned?: Learned };

/** Passes each result's `learned` on to the next request for that endpoint. */
export class Memory {
  readonly #bySource = new Map<string, Learned>();

  async through<Result extends { learned: Learned }>(
    request: Learning,
    operation: (request: Learning) => Promise<Result>,
  ): Promise<Result> {
    const source = sourceOf(request.endpoint);
    const learned = isLearned(request.learned) ? request.learned : this.#bySource.get(source);
    const result = await operation({ ...request, learned });
    this.#bySource.set(source, result.learned);
    return result;
  }
}
