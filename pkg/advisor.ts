import type { Completions, Highlight, Hover, Outline } from "./assist.js";
import { type Control, type EndpointCall, endpointOperations, type EndpointOperations } from "./endpoint/index.js";
import { federationOperations, type FederationOperations } from "./federation/index.js";
import { SIGNATURES } from "./option-names.js";
import type { BuildRequest, BuiltQuery, Page, PageRequest } from "./paging.js";
import { destinationOf, type PortOptions, type PortResult } from "./port.js";
import type { AnalyzeOptions, Edit, FixOptions, Range, Report, Rule } from "./report.js";
import { definedOnly, type EndpointSession } from "./runtime/bindings.js";
import { load } from "./runtime/load.js";
import { compileModule } from "./runtime/platform.js";
import { profileDumps } from "./runtime/profile.js";
import { Reader } from "./runtime/reader.js";
import { type Files, Runner } from "./runtime/runner.js";
import type {
  DatasetSummary,
  Dump,
  LoadedStatistics,
  LoadOptions,
  Profile,
  ProfileOptions,
  Source,
} from "./statistics.js";
import { withOptionRemarks } from "./unknown-options.js";
import createCoreGlue from "./wasm/core.js";
import createEndpointGlue from "./wasm/endpoint.js";
import { workload } from "./workload/index.js";
import type { Workload, WorkloadOptions } from "./workload/types.js";

export interface Advisor extends EndpointOperations<AnalyzeOptions>, FederationOperations {
  /** Adds statistics, a schema or a dump to what is loaded. If it fails or is cancelled, nothing changes. */
  loadStatistics(source: Source, options?: LoadOptions): Promise<LoadedStatistics>;
  /** Removes what one call of `loadStatistics` added or, with no `id`, everything. */
  removeStatistics(id?: number): void;
  /** Counts dumps as one dataset, without loading the result. */
  profile(dumps: Dump[], options?: ProfileOptions): Promise<Profile>;
  /** All that is known of one endpoint or, with none named, of all the data. */
  summarize(endpoint?: string): DatasetSummary | undefined;
  /** Throws only for input past a limit, or for an option's wrong value. An invalid query gets findings. */
  analyze(query: string, options?: AnalyzeOptions): Report;
  /** As `analyze`, with an `optimized` that comes from a search over combinations. It is too slow for each keystroke. */
  fix(query: string, options?: FixOptions): Promise<Report>;
  /** The query for another store, or in standard SPARQL. If a part has no equivalent, the result names it. */
  port(query: string, options: PortOptions): PortResult;
  rules(): Rule[];
  /** Lays a query out, keeping its comments. Throws if it has a syntax error. */
  format(query: string): string;
  highlight(query: string): Highlight[];
  complete(query: string, offset: number, options?: AnalyzeOptions): Completions;
  hover(query: string, offset: number, options?: AnalyzeOptions): Hover | undefined;
  /** Each place of the variable at `offset`. A subquery shares only the variables that it selects. */
  occurrences(query: string, offset: number, options?: AnalyzeOptions): Range[];
  /** The edits that rename the variable at `offset`. Throws if there is none, or if the name is invalid or in use. */
  rename(query: string, offset: number, name: string, options?: AnalyzeOptions): Edit[];
  /** The query's patterns as a tree, with estimated rows. */
  outline(query: string, options?: AnalyzeOptions): Outline;
  buildQuery(request: BuildRequest, options?: AnalyzeOptions): BuiltQuery;
  /** The query for one page of a view's items and, given its answer as `rows`, the query for their details. */
  page(query: string, request: PageRequest, options?: AnalyzeOptions): Page;
  /** Ranks the query shapes of logs, and advises on each. With an endpoint, it tunes the first ones. */
  workload(logs: Dump[], options?: WorkloadOptions, control?: Control): Promise<Workload>;
}

/** As `MAX_QUERY_BYTES` in the syntax crate. A text far past it must not even be copied into the module. */
const QUERY_LIMIT_MIB = 32;

function checkQuery(query: unknown): void {
  if (typeof query !== "string") throw new TypeError("The query must be a string.");
  if (query.length > QUERY_LIMIT_MIB * 2 ** 20) {
    throw new Error(`The query has ${query.length} characters, past the query size limit of ${QUERY_LIMIT_MIB} MiB`);
  }
}

/** An advisor that works on the calling thread. Each has its own statistics. */
export async function createAdvisor(): Promise<Advisor> {
  const files: Files = new Map();
  const core = new Runner(await compileModule(new URL("./wasm/core.wasm", import.meta.url)), createCoreGlue, files);
  let network: Runner<EndpointSession> | undefined;

  const callEndpoint: EndpointCall = async (operation, request, control) => {
    const module = await compileModule(new URL("./wasm/endpoint.wasm", import.meta.url));
    network ??= new Runner(module, createEndpointGlue, files);
    return network.callAsync((session) => session.endpoint(operation, request, control));
  };

  function call<Result>(operation: string, query: string, options?: object, parameters?: unknown): Result {
    checkQuery(query);
    return core.call((session) => session.call(operation, query, parameters, definedOnly(options))) as Result;
  }

  const advisor: Advisor = {
    loadStatistics: (source, options = {}) => load(core, source, options),
    removeStatistics: (id) => (id === undefined ? files.clear() : void files.delete(id)),
    profile: async (dumps, options = {}) =>
      profileDumps(
        dumps.map((dump) => new Reader(dump, options.signal)),
        options,
      ),
    summarize: (endpoint) => call("summarize", "", { endpoint }),
    analyze: (query, options) => call("analyze", query, options),
    fix: async (query, options) => {
      checkQuery(query);
      const request = { query, options: definedOnly(options), vendor: options?.vendor ?? false };
      return (await callEndpoint("fix", request, {})) as Report;
    },
    port: (query, options) => call("port", query, options, definedOnly(destinationOf(options))),
    rules: () => call("rules", ""),
    format: (query) => call("format", query),
    highlight: (query) => call("highlight", query),
    complete: (query, offset, options) => call("complete", query, options, offset),
    hover: (query, offset, options) => call("hover", query, options, offset),
    occurrences: (query, offset, options) => call("occurrences", query, options, offset),
    rename: (query, offset, name, options) => call("rename", query, options, [offset, name]),
    outline: (query, options) => call("outline", query, options),
    buildQuery: (request, options) => call("buildQuery", "", options, definedOnly(request)),
    page: (query, request, options) => call("page", query, options, definedOnly(request)),
    workload: (logs, options, control) => workload(advisor, logs, options, control),
    ...endpointOperations<AnalyzeOptions>(callEndpoint),
    ...federationOperations(call, callEndpoint),
  };
  return withOptionRemarks(advisor, SIGNATURES);
}
