// Statistics of dumps, counted once for each build of the profiler.
import { readFile, writeFile } from "node:fs/promises";
import { basename, join } from "node:path";
import { cached, digest } from "./cache.js";

const PLACEHOLDER = "http://127.0.0.1:1/endpoint";

/**
 * @param {import("sparql-advisor").Advisor} advisor
 * @param {string} dump
 * @param {{ endpoint?: string, unionDefaultGraph?: boolean }} [options]
 */
export async function loadProfile(advisor, dump, { endpoint, unionDefaultGraph } = {}) {
  const [source, profiler] = await Promise.all([
    readFile(dump),
    readFile(new URL("../../dist/wasm/profiler.wasm", import.meta.url)),
  ]);
  // Ports change from run to run, so the URL is filled in afterwards.
  const options = { endpoint: endpoint && PLACEHOLDER, unionDefaultGraph };
  const folder = await cached(`profile-${digest(source, profiler, JSON.stringify(options))}`, async (draft) => {
    const { statistics } = await advisor.profile([{ source, name: basename(dump) }], options);
    await writeFile(join(draft, "void.ttl"), statistics);
  });
  const statistics = await readFile(join(folder, "void.ttl"), "utf8");
  await advisor.loadStatistics(statistics.replaceAll(PLACEHOLDER, endpoint ?? ""), {
    name: "void.ttl",
    as: "statistics",
  });
}
