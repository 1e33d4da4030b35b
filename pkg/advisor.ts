import { endpointOperations, type EndpointOperations } from "./endpoint/index.js";
import type { AnalyzeOptions, Report } from "./report.js";
import { definedOnly } from "./runtime/bindings.js";
import { Core } from "./runtime/core.js";
import { compileModule } from "./runtime/platform.js";
import { profileDumps } from "./runtime/profile.js";
import { Reader } from "./runtime/reader.js";
import type { Dump, LoadedStatistics, LoadOptions, Profile, ProfileOptions, Source } from "./statistics.js";

export interface Advisor extends EndpointOperations<AnalyzeOptions> {
  /** Adds statistics, a schema or a dump to what is loaded. If it fails or is cancelled, nothing changes. */
  loadStatistics(source: Source, options?: LoadOptions): Promise<LoadedStatistics>;
  /** Removes what one call of `loadStatistics` added or, with no `id`, everything. */
  removeStatistics(id?: number): void;
  /** Counts dumps as one dataset, without loading the result. */
  profile(dumps: Dump[], options?: ProfileOptions): Promise<Profile>;
  /** Throws only for input past a limit, or for a wrong option. An invalid query gets findings. */
  analyze(query: string, options?: AnalyzeOptions): Report;
}

/** How much of a file is looked at to tell a dump from statistics. */
const SNIFF_BYTES = 1024 * 1024;
const STATISTICS_LIMIT_MIB = 256;

/** An advisor that works on the calling thread. Each has its own statistics. */
export async function createAdvisor(): Promise<Advisor> {
  const core = new Core(await compileModule(new URL("./wasm/core.wasm", import.meta.url)));

  function call<Result>(operation: string, query: string, options?: object, parameters?: unknown): Result {
    if (typeof query !== "string") throw new TypeError("The query must be a string.");
    return core.call((session) => session.call(operation, query, parameters, definedOnly(options))) as Result;
  }

  return {
    loadStatistics: (source, options = {}) => load(core, source, options),
    removeStatistics: (id) => core.remove(id),
    profile: async (dumps, options = {}) => profileDumps(dumps.map((dump) => new Reader(dump, options.signal)), options),
    analyze: (query, options) => call("analyze", query, options),
    ...endpointOperations<AnalyzeOptions>((operation, request, host) =>
      core.callAsync((session) => session.endpoint(operation, request, host)),
    ),
  };
}

async function load(core: Core, source: Source, options: LoadOptions): Promise<LoadedStatistics> {
  const reader = new Reader({ source, name: options.name }, options.signal);
  const { name } = reader;
  try {
    const head = await reader.peek(SNIFF_BYTES);
    const profiled = options.as ? options.as === "dump" : core.call((session) => session.isDump(head, name));
    const profile = profiled ? await profileDumps([reader], options) : undefined;
    const content = profile ? new TextEncoder().encode(profile.statistics) : await readWhole(reader);
    options.signal?.throwIfAborted();
    const { id, warnings } = core.load(content, name);
    return { id, name, profiled, warnings: [...(profile?.warnings ?? []), ...warnings], content };
  } finally {
    reader.close();
  }
}

async function readWhole(reader: Reader): Promise<Uint8Array> {
  const limit = STATISTICS_LIMIT_MIB * 2 ** 20;
  const content = (reader.size ?? 0) > limit ? undefined : await reader.peek(limit + 1);
  if (content && content.length <= limit) return content;
  throw new Error(`${reader.name || "The file"} is larger than the limit of ${STATISTICS_LIMIT_MIB} MiB for statistics.`);
}
