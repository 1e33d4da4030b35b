// What goes into an advisor besides queries.
import type { FileContents } from "./generated.js";

export type { DatasetSummary, GraphSummary, TermSummary } from "./generated.js";

/** A file's content. Gzipped bytes are fine. A Node stream is an `AsyncIterable`. */
export type Source =
  | string
  | Uint8Array
  | ArrayBuffer
  | Blob
  | ReadableStream<Uint8Array>
  | AsyncIterable<Uint8Array | string>
  | Iterable<Uint8Array | string>;

export interface Dump {
  source: Source;
  /** The file's name, for messages and as a hint at its format. Default: a `File`'s own name. */
  name?: string;
}

export interface LoadProgress {
  name: string;
  /** Bytes of the file read so far, before decompression. */
  bytes: number;
  /** The file's size, unless it comes as a stream. */
  totalBytes?: number;
  triples: number;
}

export interface ProfileOptions {
  /** Whether the store that holds the dump queries the union of its named graphs by default, if you know. */
  unionDefaultGraph?: boolean;
  /** The URL of the endpoint that serves this data. */
  endpoint?: string;
  /** Whether to keep a hash of each subject, by which `federate` plans better. Default: true with `endpoint`. */
  fingerprints?: boolean;
  /** Past this many bytes of memory, counts turn into estimates that prove nothing. */
  memoryBudget?: number;
  signal?: AbortSignal;
  /** Called about ten times a second while a dump is read. */
  onProgress?: (progress: LoadProgress) => void;
}

export interface Profile {
  /** VoID Turtle, for `loadStatistics` or a file. */
  statistics: string;
  /** Triples read, repeated ones included. */
  triples: number;
  warnings: string[];
}

export interface LoadOptions extends ProfileOptions {
  /** The file's name, for messages and as a hint at its format. Default: a `File`'s own name. */
  name?: string;
  /** Whether to count the file's triples or to read what they say. Default: told from its content. */
  as?: "dump" | "statistics";
}

export interface LoadedStatistics extends FileContents {
  /** For `removeStatistics`. */
  id: number;
  name: string;
  /** Whether the file was a dump, which was profiled. */
  profiled: boolean;
  /** The option that it was loaded with. */
  endpoint?: string;
  /** Store this, and load it with `as: "statistics"` to get the same again. Of a dump, it is VoID Turtle. */
  content: Uint8Array;
}
