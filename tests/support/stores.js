// Real SPARQL servers on loopback: installed on first use, loaded once per dump.
import { mkdtemp, readFile, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { cached, cachedFile, digest } from "./cache.js";
import { blazegraph, jena, rdf4j } from "./engines/java.js";
import { oxigraph } from "./engines/oxigraph.js";
import { rdflib } from "./engines/rdflib.js";
import { virtuoso } from "./engines/virtuoso.js";
import { freePort, run } from "./processes.js";

/**
 * @typedef {object} StoreOptions
 * @property {string} [dump] Path of a .nt, .nq, .ttl or .trig file; the first three may be gzipped.
 * @property {string} [data] RDF text, in place of `dump`.
 * @property {string} [format] The extension that `data` would have; "trig" by default.
 * @property {boolean} [unionDefaultGraph] Oxigraph and Jena only: on the others it is always so.
 * @property {boolean} [cors] Oxigraph only; on by default.
 * @property {boolean} [reasoner] Jena only: answer through its RDFS reasoner.
 * @property {number} [timeoutSeconds] The server's own limit for a query; 60 by default. Oxigraph takes Infinity.
 * @property {number} [maxRows] Virtuoso only: where it cuts an answer short; 1,000,000 by default.
 * @property {string[]} [members] RDF4J only: run FedX over these endpoints, in place of its own data.
 * @property {boolean} [writable] Accept updates at `updateUrl`, for a test that replaces the data before it asks.
 * @property {number} [port]
 *
 * @typedef {object} Engine
 * @property {string} version
 * @property {string} path The query endpoint's path.
 * @property {string} [updatePath] Where updates go, if not there too.
 * @property {boolean} [sharesDatabase] Whether several servers can read one database folder.
 * @property {(dump: string, database: string) => Promise<void>} load
 * @property {(database: string, port: number, options: StoreOptions) => Promise<import("./processes.js").Child>} serve
 *
 * @typedef {{ engine: string, version: string, url: string, updateUrl: string, stop: () => Promise<void>, cpuMs: () => number, isRunning: () => boolean }} Store
 */

/** @type {Record<string, Engine>} */
const engines = { oxigraph, jena, rdf4j, virtuoso, blazegraph, rdflib };

/** The stores that can be started, by the advisor's names for them. */
export const ENGINES = Object.keys(engines);

/**
 * @param {string} name One of `ENGINES`.
 * @param {StoreOptions} options
 * @returns {Promise<Store>}
 */
export async function startStore(name, options) {
  const engine = engines[name];
  if (!engine) throw new Error(`Unknown store "${name}". Choose from ${ENGINES.join(", ")}.`);
  const dump = options.dump ? resolve(options.dump) : await cachedFile(options.data ?? "", options.format ?? "trig");
  const key = `db-${name}-${engine.version}-${digest(await readFile(dump))}`;
  const loaded = await cached(key, (draft) => engine.load(dump, draft));

  const copy = engine.sharesDatabase ? undefined : await mkdtemp(join(tmpdir(), `sparql-advisor-${name}-`));
  const removeCopy = async () => copy && rm(copy, { recursive: true, force: true });
  // Unlike Node's own copy, cp keeps the holes in sparse index files.
  if (copy) await run("cp", ["-R", `${loaded}/.`, copy]);

  // Another process may take the port between our finding it and the server's binding it.
  for (let attempt = 1; ; attempt++) {
    const port = options.port ?? (await freePort());
    const url = `http://127.0.0.1:${port}${engine.path}`;
    const server = await engine.serve(copy ?? loaded, port, { timeoutSeconds: 60, ...options });
    if (await answers(url, server)) {
      const stop = async () => {
        await server.kill();
        await removeCopy();
      };
      const updateUrl = new URL(engine.updatePath ?? engine.path, url).href;
      return {
        engine: name,
        version: engine.version,
        url,
        updateUrl,
        stop,
        cpuMs: server.cpuMs,
        isRunning: server.isRunning,
      };
    }
    await server.kill();
    if (attempt === 2) {
      await removeCopy();
      throw new Error(`${name} did not start:\n${server.output()}`);
    }
  }
}

/**
 * Waits until the server answers a query, has exited, or has had five minutes.
 * @param {string} url
 * @param {import("./processes.js").Child} server
 */
async function answers(url, server) {
  const deadline = Date.now() + 300_000;
  while (server.isRunning() && Date.now() < deadline) {
    await sleep(100);
    try {
      const response = await fetch(`${url}?query=ASK%7B%7D`, { signal: AbortSignal.timeout(deadline - Date.now()) });
      await response.arrayBuffer();
      if (response.ok) return server.isRunning();
    } catch {
      // Not listening yet.
    }
  }
  return false;
}
