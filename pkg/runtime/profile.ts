import type { Profile, ProfileOptions } from "../statistics.js";
import createGlue from "../wasm/profiler.js";
import { definedOnly, isTrap, type ProfilerGlue } from "./bindings.js";
import { compileModule } from "./platform.js";
import type { Reader } from "./reader.js";

const PROGRESS_INTERVAL_MS = 100;

/** A new instance for each job, so that its memory is given back afterwards. */
export async function startProfilerModule(): Promise<ProfilerGlue> {
  const glue = createGlue();
  glue.initSync({ module: await compileModule(new URL("../wasm/profiler.wasm", import.meta.url)) });
  return glue;
}

/** Counts dumps as one dataset. */
export async function profileDumps(readers: Reader[], options: ProfileOptions): Promise<Profile> {
  const { signal, onProgress, unionDefaultGraph, endpoint, fingerprints, memoryBudget } = options;
  const { Profiler } = await startProfilerModule();
  const profiler = new Profiler(definedOnly({ unionDefaultGraph, endpoint, fingerprints, memoryBudget }));
  try {
    let reportedAt = performance.now();
    for (const reader of readers) {
      let bytes = 0;
      const report = (): void =>
        onProgress?.({ name: reader.name, bytes, totalBytes: reader.size, triples: profiler.triples() });
      profiler.begin(reader.name);
      for (let chunk; (chunk = await reader.read());) {
        profiler.feed(chunk);
        bytes += chunk.length;
        if (performance.now() - reportedAt < PROGRESS_INTERVAL_MS) continue;
        report();
        // Bytes in memory arrive without a turn of the event loop, which a cancellation needs.
        await new Promise((resolve) => setTimeout(resolve));
        reportedAt = performance.now();
      }
      profiler.end();
      report();
    }
    signal?.throwIfAborted();
    const triples = profiler.triples();
    return { ...profiler.finish(), triples };
  } catch (cause) {
    if (!isTrap(cause) || signal?.aborted) throw cause;
    throw new Error(
      `The profiler failed (${cause.message}), most likely for lack of memory. Lower its memory budget.`,
      {
        cause,
      },
    );
  } finally {
    for (const reader of readers) reader.close();
  }
}
