// One run of profiling.bench.js. It prints its time and the peak memory of the whole process.
import { closeSync, createReadStream, openSync, readSync } from "node:fs";

const [mode, path, copies, budget] = process.argv.slice(2);

/** The file in pieces that end with a line. Each is valid only until the next is read. */
function* pieces() {
  const file = openSync(path, "r");
  const buffer = Buffer.alloc(1 << 20);
  for (let position = 0, size; (size = readSync(file, buffer, 0, buffer.length, position)) > 0;) {
    const end = buffer.lastIndexOf("\n", size - 1) + 1;
    position += end;
    yield buffer.subarray(0, end);
  }
  closeSync(file);
}

let untimed = 0;

/** Copies that share their vocabulary and nothing else: every other IRI, and every literal, is changed. */
function* renamedCopies() {
  const changed = /<https?:\/\/(?!vocabularies\.|www\.w3\.org|purl\.org\/(?:dc|spar|pav)|xmlns\.com|rdfs\.org)|> "/g;
  for (let copy = 0; copy < Number(copies); copy++) {
    for (const piece of pieces()) {
      const started = performance.now();
      const renamed = Buffer.from(piece.toString("latin1").replace(changed, `$&c${copy}.`), "latin1");
      untimed += performance.now() - started;
      yield renamed;
    }
  }
}

async function load() {
  const { Store } = await import("oxigraph");
  const store = new Store();
  store.load(pieces(), { format: "application/n-triples", no_transaction: true, lenient: true });
  return { triples: store.size, exact: true };
}

async function profile() {
  const { createAdvisor } = await import("sparql-advisor");
  const advisor = await createAdvisor();
  const source = mode === "copies" ? renamedCopies() : createReadStream(path);
  const { statistics } = await advisor.profile([{ source, name: "dump" }], {
    memoryBudget: budget ? Number(budget) : undefined,
  });
  return { triples: Number(statistics.match(/void:triples (\d+)/)?.[1]), exact: statistics.includes("sa:exact true") };
}

const started = performance.now();
const result = await (mode === "oxigraph" ? load() : profile());
const seconds = (performance.now() - started - untimed) / 1000;
console.log(JSON.stringify({ ...result, seconds, megabytes: (process.resourceUsage().maxRSS * 1024) / 1e6 }));
