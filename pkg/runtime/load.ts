import type { LoadedStatistics, LoadOptions, Source } from "../statistics.js";
import { profileDumps, startProfilerModule } from "./profile.js";
import { Reader } from "./reader.js";
import type { Runner } from "./runner.js";

// As `SNIFF_BYTES` and `SIZE_LIMIT` in the catalog crate.
const SNIFF_BYTES = 256 * 2 ** 10;
const SIZE_LIMIT = 128 * 2 ** 20;

export async function load(core: Runner, source: Source, options: LoadOptions): Promise<LoadedStatistics> {
  const reader = new Reader({ source, name: options.name }, options.signal);
  try {
    let content = options.as === "dump" ? undefined : await readDescription(core, reader, options.as === "statistics");
    const profile = content ? undefined : await profileDumps([reader], options);
    content ??= new TextEncoder().encode(profile?.statistics);
    options.signal?.throwIfAborted();
    const file = { content, name: reader.name, endpoint: options.endpoint };
    const loaded = core.load(file);
    return {
      ...file,
      ...loaded,
      profiled: profile !== undefined,
      warnings: [...(profile?.warnings ?? []), ...loaded.warnings],
    };
  } finally {
    reader.close();
  }
}

/** The file in a form that the core module loads, or undefined if it is data. */
async function readDescription(core: Runner, reader: Reader, isCertain: boolean): Promise<Uint8Array | undefined> {
  const head = await reader.peek(SNIFF_BYTES);
  const unpacker = core.call((session) => session.isDump(head)) ? await startProfilerModule() : undefined;
  const mayBeData = unpacker && !isCertain;
  if (mayBeData && !unpacker.mayDescribe(head)) return undefined;
  const content = (reader.size ?? 0) > SIZE_LIMIT ? undefined : await reader.peek(SIZE_LIMIT + 1);
  if (!content || content.length > SIZE_LIMIT) {
    if (mayBeData) return undefined;
    throw new Error(`${reader.name}: the statistics are larger than the limit of ${SIZE_LIMIT / 2 ** 20} MiB`);
  }
  const text = unpacker?.unpack(content, reader.name);
  if (text !== undefined) return new TextEncoder().encode(text);
  return mayBeData ? undefined : content;
}
