// A corpus dataset divided over loopback endpoints, beside one store that holds all of it.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { crc32, gunzipSync } from "node:zlib";
import { createAdvisor } from "sparql-advisor";
import { cached, digest } from "./cache.js";
import { dumpPath } from "./corpus.js";
import { loadProfile } from "./profiles.js";
import { startStore } from "./stores.js";

const SOURCES = 4;
const TYPE = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>";
/** In the division by predicate, these are spread over two sources, and some of their triples are held by both. */
const SHARED = /#type>|#label>|#prefLabel>|isPartOf>/;

/** Each gives a function from a triple to the sources that hold it. Neither looks at the queries. */
export const DIVISIONS = {
  /** A subject's triples go to the source of its rarest class, so common predicates are in every source. */
  class(triples) {
    const typed = triples.filter(([, predicate]) => predicate === TYPE);
    const sizes = tally(typed.map(([, , object]) => object));
    const classOf = new Map();
    for (const [subject, , type] of typed) {
      if (!(sizes.get(classOf.get(subject)) <= sizes.get(type))) classOf.set(subject, type);
    }
    const sourceOf = balance(tally(triples.map(([subject]) => classOf.get(subject))));
    return ([subject]) => [sourceOf.get(classOf.get(subject))];
  },

  predicate(triples) {
    const sourceOf = balance(tally(triples.map(([, predicate]) => predicate)));
    return ([subject, predicate]) => {
      const home = sourceOf.get(predicate);
      if (!SHARED.test(predicate)) return [home];
      const [lot, next] = [crc32(subject) % 10, (home + 1) % SOURCES];
      return lot === 0 ? [home, next] : [lot < 6 ? home : next];
    };
  },
};

function tally(keys) {
  const counts = new Map();
  for (const key of keys) counts.set(key, (counts.get(key) ?? 0) + 1);
  return counts;
}

/** Deals the keys out in turn, largest first. */
function balance(sizes) {
  return new Map([...sizes].sort((a, b) => b[1] - a[1]).map(([key], rank) => [key, rank % SOURCES]));
}

function divide(dataset, division) {
  const dump = readFileSync(dumpPath(dataset));
  return cached(`parts-${digest(dump, String(DIVISIONS[division]), String(SHARED), String(SOURCES))}`, (draft) => {
    const lines = gunzipSync(dump).toString().split("\n").filter(Boolean);
    const triples = lines.map((line) => line.split(" ", 3));
    const sourcesOf = DIVISIONS[division](triples);
    const parts = Array.from({ length: SOURCES }, () => []);
    triples.forEach((triple, index) => {
      // A blank node cannot be in two sources, so all triples with one stay together.
      const hasBlank = triple[0].startsWith("_:") || triple[2].startsWith("_:");
      for (const source of hasBlank ? [0] : sourcesOf(triple)) parts[source].push(`${lines[index]}\n`);
    });
    parts.forEach((part, source) => writeFileSync(join(draft, `${source}.nt`), part.join("")));
  });
}

/**
 * Starts an Oxigraph for each part, and an advisor with their statistics.
 * @param {string} dataset
 * @param {keyof DIVISIONS} division
 */
export async function startFederation(dataset, division) {
  const folder = await divide(dataset, division);
  const advisor = await createAdvisor();
  const sources = [];
  for (let source = 0; source < SOURCES; source++) {
    const dump = join(folder, `${source}.nt`);
    // With a limit, Oxigraph keeps a thread for each query until it is over, and a flood of requests uses them all up.
    sources.push(await startStore("oxigraph", { dump, timeoutSeconds: Infinity }));
    await loadProfile(advisor, dump, { endpoint: sources[source].url });
  }
  return { advisor, sources, stop: () => Promise.all(sources.map((source) => source.stop())) };
}
