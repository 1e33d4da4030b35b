// The names that each method's options may have. The types make a name that is missing here a compile error.
import type { Advisor } from "./advisor.js";
import type * as endpoints from "./endpoint/index.js";
import type { FederationOptions, FederationRequest } from "./federation/types.js";
import type { BuildRequest, PageRequest } from "./paging.js";
import type { PortOptions } from "./port.js";
import type { AnalyzeOptions, FixOptions, Host } from "./report.js";
import type { Dump, LoadOptions, ProfileOptions } from "./statistics.js";
import type { WorkloadOptions } from "./workload/types.js";

/** Each name of an object, with the names within it where it is an object of options too. */
export interface Names {
  readonly [name: string]: true | Names;
}
export type NamesOf<Options> = Record<keyof Options, true | Names>;

export interface Signature {
  /** By argument; `undefined` for one that is no object of options. */
  args: (Names | undefined)[];
  /** The result's list of remarks, if it has one. */
  remarks?: "notes" | "warnings";
}

const host: NamesOf<Host> = {
  prefixes: true,
  hasOtherPrefixes: true,
  bound: true,
  bindsAny: true,
  isContinued: true,
  isShacl: true,
};
const options: NamesOf<AnalyzeOptions> = {
  engine: true,
  dialect: true,
  disable: true,
  apply: true,
  endpoint: true,
  unionDefaultGraph: true,
  defaultGraphs: true,
  namedGraphs: true,
  parameters: true,
  host,
  confirmed: true,
  refuted: true,
  speculate: true,
  prefixes: true,
};
const fixing: NamesOf<FixOptions> = { ...options, vendor: true };
const porting: NamesOf<PortOptions> = { ...options, to: true, language: true };
const profiling: NamesOf<ProfileOptions> = {
  unionDefaultGraph: true,
  endpoint: true,
  fingerprints: true,
  memoryBudget: true,
  signal: true,
  onProgress: true,
};
const loading: NamesOf<LoadOptions> = { ...profiling, name: true, as: true };
const dump: NamesOf<Dump> = { source: true, name: true };
const building: NamesOf<BuildRequest> = {
  class: true,
  query: true,
  properties: true,
  patterns: true,
  graph: true,
  limit: true,
};
const paging: NamesOf<PageRequest> = {
  item: true,
  size: true,
  offset: true,
  keyset: true,
  after: true,
  rows: true,
  details: true,
  list: true,
};
const federating: NamesOf<FederationOptions> = {
  engine: true,
  silent: true,
  disjoint: true,
  mappings: true,
  addresses: true,
  answers: true,
};
const endpoint: NamesOf<endpoints.Endpoint> = {
  url: true,
  method: true,
  defaultGraphs: true,
  namedGraphs: true,
  auth: true,
  headers: true,
  contact: true,
  timeoutMs: true,
  maxResponseBytes: true,
};
const control: NamesOf<endpoints.Control> = { signal: true, onProgress: true, fetch: true };
const ranking: NamesOf<WorkloadOptions> = {
  top: true,
  path: true,
  timeUnit: true,
  queryField: true,
  timeField: true,
  options,
  endpoint,
  tune: true,
  budgetMs: true,
  allowService: true,
};
const analysing = { endpoint, query: true, options, budgetMs: true } as const;

function remote<Request>(request: NamesOf<Request>, remarks?: "warnings"): Signature {
  return { args: [request, control], remarks };
}

type WithoutOptions = "removeStatistics" | "summarize" | "rules" | "format" | "highlight" | "queryForm";

export const SIGNATURES: Record<Exclude<keyof Advisor, WithoutOptions>, Signature> = {
  loadStatistics: { args: [undefined, loading], remarks: "warnings" },
  profile: { args: [dump, profiling], remarks: "warnings" },
  analyze: { args: [undefined, options], remarks: "notes" },
  fix: { args: [undefined, fixing], remarks: "notes" },
  port: { args: [undefined, porting] },
  complete: { args: [undefined, undefined, options] },
  hover: { args: [undefined, undefined, options] },
  occurrences: { args: [undefined, undefined, options] },
  rename: { args: [undefined, undefined, undefined, options] },
  outline: { args: [undefined, options] },
  buildQuery: { args: [building, options] },
  page: { args: [undefined, paging, options], remarks: "notes" },
  workload: { args: [dump, ranking, control], remarks: "warnings" },
  federate: { args: [undefined, federating] },
  run: remote<endpoints.RunRequest>({ endpoint, query: true, maxRows: true }, "warnings"),
  compare: remote<endpoints.CompareRequest>(
    { endpoint, secondEndpoint: endpoint, first: true, second: true, rounds: true, budgetMs: true },
    "warnings",
  ),
  explain: remote<endpoints.ExplainRequest>({ ...analysing, learned: true }, "warnings"),
  tune: remote<endpoints.TuneRequest>({ ...analysing, verify: true, explain: true, learned: true }, "warnings"),
  verify: remote<endpoints.VerifyRequest>({ ...analysing, checks: true }),
  harvest: remote<endpoints.HarvestRequest>(
    { endpoint, query: true, published: true, fingerprints: true, maxRequests: true, budgetMs: true, resume: true },
    "warnings",
  ),
  template: remote<endpoints.TemplateRequest>(
    { ...analysing, parameters: true, values: true, sample: true, formulations: true },
    "warnings",
  ),
  entailment: remote<endpoints.EntailmentRequest>({ endpoint, budgetMs: true }),
  learn: remote<endpoints.LearnRequest>({ ...analysing, sampleSize: true, maxLoss: true }, "warnings"),
  probeFederation: remote<FederationRequest>({
    query: true,
    options: federating,
    mirrors: true,
    credentials: true,
    availability: true,
    bind: true,
    provenance: true,
    timeoutMs: true,
  }),
};
