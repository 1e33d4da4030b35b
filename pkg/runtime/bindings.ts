// What crates/wasm and crates/wasm-profiler export.
import type { Control } from "../endpoint/types.js";
import type { FileContents } from "../generated.js";
import type { LoadedStatistics } from "../statistics.js";

export type { FileContents };
/** All that it takes to load a file again. */
export type StoredFile = Pick<LoadedStatistics, "content" | "name" | "endpoint">;

export interface Session {
  load(content: Uint8Array, name: string, endpoint: string | undefined): FileContents;
  isDump(head: Uint8Array): boolean;
  /** One of the operations in crates/wasm/src/operations.rs. */
  call(operation: string, query: string, parameters: unknown, options: unknown): unknown;
}

export interface EndpointSession extends Session {
  endpoint(operation: string, request: unknown, control: Control): Promise<unknown>;
}

export interface Profiler {
  begin(name: string): void;
  feed(chunk: Uint8Array): void;
  end(): void;
  triples(): number;
  finish(): { statistics: string; warnings: string[] };
}

/** What a logged text turned out to be. */
export enum Reading {
  Query,
  /** The ends of its comments had to be guessed. */
  GuessedQuery,
  Update,
  NotSparql,
}

/** This and the next three are described in crates/workload. */
export interface Tally {
  add(text: string, ms: number | undefined, status: number | undefined, graphs: string, isFlattened: boolean): Reading;
  ranking(top: number): Ranking;
}

export interface Ranking {
  isByTime: boolean;
  queries: number;
  timed: number;
  totalMs: number;
  shapeCount: number;
  forgotten: number;
  shapes: ShapeSummary[];
}

export interface ShapeSummary {
  id: string;
  count: number;
  timed: number;
  failures: number;
  totalMs: number;
  maxMs: number;
  example: string;
  varies: boolean[];
  samples: Sample[];
}

export interface Sample {
  query: string;
  graphs: string;
  draws: number;
}

interface Glue {
  initSync(source: { module: WebAssembly.Module }): unknown;
}

/** The module's futures run in tasks that it hands to `queueMicrotask`. */
export type CreateGlue<Bound extends Session> = (queueMicrotask: (task: () => void) => void) => Glue & {
  Session: new (onPanic: (message: string) => void) => Bound;
};

export interface ProfilerGlue extends Glue {
  Profiler: new (options: object) => Profiler;
  mayDescribe(head: Uint8Array): boolean;
  unpack(content: Uint8Array, name: string): string | undefined;
  Tally: new () => Tally;
  asTemplate(query: string, varies: boolean[]): string;
  valuesOf(query: string, varies: boolean[]): string[];
  transfer(example: string, rewritten: string, other: string): { original: string; rewritten: string } | undefined;
  remoteServices(query: string): (string | undefined)[];
}

/** Whether an error means that a module stopped in mid-call, after which its memory cannot be trusted. */
export function isTrap(error: unknown): error is Error {
  // A full call stack is a RangeError, or an InternalError in Firefox.
  return error instanceof Error && ["RuntimeError", "RangeError", "InternalError"].includes(error.name);
}

/** Leaves out properties that are undefined, which the modules would take for values of the wrong type. */
export function definedOnly(options: object | null = {}): object {
  return Object.fromEntries(Object.entries(options ?? {}).filter(([, value]) => value !== undefined));
}
