import type { LoadedStatistics, LoadOptions, Source } from "../statistics.js";
import type { Core } from "./core.js";
import { profileDumps, startProfilerModule } from "./profile.js";
import { Reader } from "./reader.js";

// As `SNIFF_BYTES` and `SIZE_LIMIT` in the catalog crate.
const SNIFF_BYTES = 256 * 2 ** 10;
const SIZE_LIMIT = 128 * 2 ** 20;
/** A larger file that is gzipped, RDF/XML or JSON-LD is taken for data unless the caller says otherwise. */
const UNPACK_LIMIT = 16 * 2 ** 20;

export async function load(core: Core, source: Source, options: LoadOptions): Promise<LoadedStatistics> {
  const reader = new Reader({ source, name: options.name }, options.signal);
  const { name } = reader;
  try {
    let content = options.as === "dump" ? undefined : await readDescription(core, reader, options.as === "statistics");
    const profile = content ? undefined : await profileDumps([reader], options);
    content ??= new TextEncoder().encode(profile?.statistics);
    options.signal?.throwIfAborted();
    const { id, warnings } = core.load(content, name);
    return { id, name, profiled: profile !== undefined, warnings: [...(profile?.warnings ?? []), ...warnings], content };
  } finally {
    reader.close();
  }
}

/** The file in a form that the core module loads, or undefined if it is data. */
async function readDescription(core: Core, reader: Reader, isCertain: boolean): Promise<Uint8Array | undefined> {
  const head = await reader.peek(SNIFF_BYTES);
  const needsProfiler = core.call((session) => session.isDump(head));
  const mayBeData = needsProfiler && !isCertain;
  const limit = mayBeData ? UNPACK_LIMIT : SIZE_LIMIT;
  const content = (reader.size ?? 0) > limit ? undefined : await reader.peek(limit + 1);
  if (!content || content.length > limit) {
    if (mayBeData) return undefined;
    throw new Error(`${reader.name}: the statistics are larger than the limit of ${SIZE_LIMIT / 2 ** 20} MiB`);
  }
  if (!needsProfiler) return content;
  const text = (await startProfilerModule()).unpack(content, reader.name);
  if (text === undefined && isCertain) throw new Error(`${reader.name}: the file holds data, not statistics or a schema`);
  return text === undefined ? undefined : new TextEncoder().encode(text);
}
