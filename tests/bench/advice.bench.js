// Counts the warnings on the corpus queries, and prints 100 of them, drawn by ADVICE_SEED, for reading.
import { createReadStream, readdirSync, readFileSync } from "node:fs";
import { createAdvisor } from "sparql-advisor";
import { digest } from "../support/cache.js";
import { corpusPath, DATASETS, datasetQueries, dumpPath, skipWithoutCorpus } from "../support/corpus.js";
import { table } from "./figures.js";

const SAMPLE = Number(process.env.ADVICE_SAMPLE ?? 100);
const SEED = process.env.ADVICE_SEED ?? "1";
/** The rules on mistakes. Half of a draw comes from them, and half from the others. */
const NOT_ON_SPEED =
  /^(unbound-|unknown-|not-on-|literal-|disconnected-|leading-|inflated-|unordered-|wikibase-|vendor-|missing-|contradiction|disjoint-|wrong-)/;

/** @typedef {{ files?: string[], engine?: import("sparql-advisor").Engine }} Setting */

/** @param {string} name */
const published = (name) => corpusPath("statistics", name);

/** @returns {Record<string, Setting>} What the users of each dataset or host could give the advisor. */
const settings = () => ({
  wikipathways: { files: [dumpPath("wikipathways")] },
  nomisma: { files: [dumpPath("nomisma"), published("nomisma-ontology.ttl")] },
  qudt: { files: [dumpPath("qudt"), published("qudt-ontology.ttl"), published("qudt-shapes.ttl")] },
  fibo: { files: [dumpPath("fibo")] },
  "sparql.wikipathways.org": { files: [published("wikipathways.ttl")], engine: "virtuoso" },
  "sparql.uniprot.org": { files: [published("uniprot.ttl")] },
  "www.bgee.org": { files: [published("bgee-rdfsolve.ttl")] },
  "query.wikidata.org": { engine: "wikidata" },
  "dbpedia.org": { engine: "virtuoso" },
  "data.doremus.org": { engine: "virtuoso" },
});

/** @returns {{ id: string, query: string, home: string }[]} */
function corpusQueries() {
  const logged = readdirSync(corpusPath("queries"))
    .flatMap((file) => readFileSync(corpusPath("queries", file), "utf8").trim().split("\n"))
    .map((line) => JSON.parse(line))
    .map(({ id, query, endpoint }) => ({ id, query, home: endpoint ? new URL(endpoint).host : "" }));
  const asWritten = readFileSync(corpusPath("wikidata", "as-written.jsonl"), "utf8").trim().split("\n");
  logged.push(...asWritten.map((line) => ({ ...JSON.parse(line), home: "query.wikidata.org" })));
  return [...logged, ...DATASETS.flatMap((home) => datasetQueries(home).map((query) => ({ ...query, home })))];
}

async function findAll() {
  const [advisor, queries, found] = [await createAdvisor(), corpusQueries(), []];
  for (const home of new Set(queries.map((query) => query.home))) {
    const { files = [], engine } = settings()[home] ?? {};
    advisor.removeStatistics();
    for (const name of files) await advisor.loadStatistics(createReadStream(name), { name });
    for (const { id, query } of queries.filter((query) => query.home === home)) {
      const findings = advisor
        .analyze(query, { engine })
        .findings.filter(({ rule, severity }) => severity === "warning" && rule !== "syntax");
      found.push(
        ...findings.map((finding) => ({
          id,
          query,
          finding,
          lot: digest(SEED, id, finding.rule, `${finding.range.start}`),
        })),
      );
    }
  }
  return { queries: queries.length, found };
}

/** @param {string} query */
const brief = (query) =>
  query
    .replace(/^\s*#.*$|\bprefix\s+\S*\s*<[^>]*>/gim, "")
    .replace(/\s*\n\s*/g, " ⏎ ")
    .replace(/^( ⏎ )+|(?<= )\s+/g, "");

if (skipWithoutCorpus) {
  console.log(`Skipped: ${skipWithoutCorpus}`);
} else {
  const { queries, found } = await findAll();
  found.sort((a, b) => (a.lot < b.lot ? -1 : 1));
  const isOnSpeed = ({ finding }) => !NOT_ON_SPEED.test(finding.rule);
  const drawn = [found.filter(isOnSpeed), found.filter((it) => !isOnSpeed(it))].flatMap((it) =>
    it.slice(0, SAMPLE / 2),
  );
  drawn.forEach(({ id, query, finding: { rule, severity, message, explanation, range, rewrite } }, index) => {
    const marked = `${query.slice(0, range.start)}«${query.slice(range.start, range.end)}»${query.slice(range.end)}`;
    const edits = rewrite?.edits.map(({ text }) => brief(text)).join(" … ");
    console.log(`${index + 1}. ${severity} ${rule} in ${id}\n${message}. ${explanation}\n${brief(marked)}`);
    console.log(rewrite ? `${rewrite.title} (${rewrite.safety}): ${edits}\n` : "");
  });
  /** @param {typeof found} list @param {string} rule */
  const count = (list, rule) => list.filter(({ finding }) => finding.rule === rule).length;
  const rules = [...new Set(found.map(({ finding }) => finding.rule))].sort(
    (a, b) => count(found, b) - count(found, a),
  );
  console.log(`${found.length} warnings on ${new Set(found.map(({ id }) => id)).size} of ${queries} queries`);
  console.log(
    table([["Rule", "In the corpus", "Drawn"], ...rules.map((rule) => [rule, count(found, rule), count(drawn, rule)])]),
  );
}
