// One plain query over several endpoints. Everything here is plain data.
import type { Control, Endpoint, Failure } from "../endpoint/types.js";
import type { AnalyzeOptions } from "../report.js";

/** A source is named by the endpoint URL in its statistics. */
export interface SourceAddress {
  source: string;
  url: string;
}

export interface SourceAsk {
  source: string;
  query: string;
}

export interface AskAnswer extends SourceAsk {
  matches: boolean;
}

export interface FederationOptions {
  /** The store that will run the federated query. */
  engine?: AnalyzeOptions["engine"];
  /** Write `SERVICE SILENT`, so that a source that is down gives a partial answer and no error. */
  silent?: boolean;
  /** No triple is held by two sources, so duplicates need not be removed. */
  disjoint?: boolean;
  /** Sets of equivalent classes or properties, as full IRIs. */
  mappings?: string[][];
  /** URLs to write in place of those in the statistics. */
  addresses?: SourceAddress[];
  /** The `answers` of earlier probes, of any query. They are not asked again. */
  answers?: AskAnswer[];
}

export interface Federation {
  /** The query with SERVICE clauses. Absent when refused. */
  query?: string;
  refusal?: { message: string; range: { start: number; end: number } };
  patterns: {
    pattern: string;
    /** Empty for a pattern that has no place of its own in the text. */
    range: { start: number; end: number };
    sources: string[];
    /** How many sources the statistics allow for the pattern alone, before ASKs and joins rule out more. */
    candidates: number;
  }[];
  /** One for each SERVICE clause, with what it asks as a query of its own. */
  calls: { source: string; patterns: string[]; query: string }[];
  /** What `probeFederation` would ask, to rule out more sources. */
  asks: SourceAsk[];
  assumptions: string[];
  characteristics: {
    basicGraphPatterns: number;
    triplePatterns: number;
    vertices: number;
    joinVertices: number;
    joinVertexRatio: number;
    meanJoinVertexDegree: number;
    clauses: string[];
  };
}

export interface FederationRequest {
  query: string;
  options?: FederationOptions;
  /** Other URLs that serve a source's data. The fastest that answers is written into the query. */
  mirrors?: SourceAddress[];
  /** Each is sent to exactly its URL, and is never written into the query. */
  credentials?: { url: string; auth: NonNullable<Endpoint["auth"]> }[];
  /** Whether to test every source with an empty ASK. Default: true. */
  availability?: boolean;
  /**
   * Whether to look up the join values of selective patterns, and write them as VALUES into the large ones. The query
   * is often far faster, but holds only until the data changes. Default: false.
   */
  bind?: boolean;
  /** Whether to run each SERVICE clause at its source, and count its rows. Default: false. */
  provenance?: boolean;
  /** For one request. Default: 30 seconds. */
  timeoutMs?: number;
}

export interface FederationReport {
  plan: Federation;
  sources: {
    source: string;
    /** The source's own URL, or that of its fastest mirror. */
    url: string;
    probes: { url: string; latencyMs?: number; failure?: Failure }[];
    /** Why the source is not available. */
    failure?: Failure;
  }[];
  provenance: { source: string; patterns: string[]; rows?: number; ms: number; failure?: Failure }[];
  /** Those passed in and the new ones. */
  answers: AskAnswer[];
  asksSent: number;
  /** The SELECT queries that `bind` sent. */
  lookupsSent: number;
  /** The sources that the query needs and that failed. Unless this is empty, it cannot give a whole answer. */
  failed: string[];
  summary: string;
}

export interface FederationOperations {
  /** Plans from the loaded statistics alone, and sends nothing. */
  federate(query: string, options?: FederationOptions): Federation;
  /** Plans with the help of the sources, to which it sends read queries. */
  probeFederation(request: FederationRequest, control?: Control): Promise<FederationReport>;
}
