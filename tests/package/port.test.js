// `port` through the API and the command line, and a port compared with its original on two real stores.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { createAdvisor } from "sparql-advisor";
import { startStore } from "../support/stores.js";
import { WIKIBASE_PREFIXES, wikibaseData } from "../support/wikibase.js";
import { cli, folderWith } from "./support.js";

const advisor = await createAdvisor();
const LABELLED = `# é 😀
SELECT ?item ?itemLabel WHERE {
  ?item wdt:P279 wd:Q100000 .
  SERVICE wikibase:label { bd:serviceParam wikibase:language "[AUTO_LANGUAGE],en" }
}
`;
const SEARCHING = "SELECT ?item {\n  SERVICE wikibase:mwapi { ?item wikibase:apiOutputItem mwapi:title }\n}\n";

test("a port names its changes by their place in the original", () => {
  const { ported, query, changes, cautions } = advisor.port(LABELLED, { to: "standard", language: "de" });
  assert.ok(ported && query.includes("COALESCE(?itemLabel_de, ?itemLabel_en,"));
  assert.deepEqual(cautions, []);
  const { start, end } = changes.find(({ message }) => message.includes("label service")).range;
  assert.match(LABELLED.slice(start, end), /^SERVICE wikibase:label .*\}$/);
  assert.deepEqual(advisor.analyze(query, { dialect: "standard" }).findings, []);
});

test("a wrong target or language is refused by its name", () => {
  assert.throws(() => advisor.port(LABELLED, { to: "QLever" }), /`to` must be one of standard, .*qlever/);
  assert.throws(() => advisor.port(LABELLED), /`to` must be one of/);
  assert.throws(() => advisor.port(LABELLED, { to: "qlever", language: 'de") }' }), /is no language tag/);
});

test("--write changes what can be ported, with its line ends, and leaves the rest as it is", async () => {
  const cwd = folderWith({ "a.rq": LABELLED.replaceAll("\n", "\r\n"), "b.rq": SEARCHING });
  const { status, stderr } = await cli("port a.rq b.rq --engine wikidata --to qlever --write".split(" "), { cwd });
  assert.equal(status, 1);
  assert.match(stderr, /b\.rq:2:3: error: QLever has no equivalent of the service `wikibase:mwapi`/);
  assert.match(stderr, /a\.rq:4:3: caution: \[AUTO_LANGUAGE\] is left out/);
  const [a, b] = ["a.rq", "b.rq"].map((name) => readFileSync(join(cwd, name), "utf8"));
  assert.equal(b, SEARCHING);
  assert.ok(a.startsWith("# é 😀\r\nPREFIX ") && !/[^\r]\n|SERVICE/.test(a));
  assert.equal((await cli("port a.rq --to qlever --check".split(" "), { cwd })).status, 0);
  assert.match((await cli(["port", "a.rq"], { cwd })).stderr, /give --to/);
});

test("compare runs the second query on a second endpoint, and takes numbers by their value", async (t) => {
  const data = wikibaseData(100);
  const stores = await Promise.all(
    [data, `${data}\nwd:Q7 wdt:P279 wd:Q100000 .`].map((text) => startStore("oxigraph", { data: text, format: "ttl" })),
  );
  t.after(() => Promise.all(stores.map((store) => store.stop())));
  const count = (column) => `${WIKIBASE_PREFIXES}SELECT (${column} AS ?n) { ?item wdt:P31 wd:Q5 }`;
  const cwd = folderWith({
    "whole.rq": count("COUNT(*)"),
    "double.rq": count("xsd:double(COUNT(*))"),
    "ported.rq": advisor.port(LABELLED, { to: "standard" }).query,
  });
  const compare = (files, ...more) =>
    cli(["compare", ...files, "--rounds", "1", "--endpoint", stores[0].url, ...more], { cwd });
  const second = ["--second-endpoint", stores[1].url];
  assert.equal((await compare(["whole.rq", "double.rq"])).status, 1);
  assert.equal((await compare(["whole.rq", "double.rq"], ...second)).status, 0);
  const { status, stdout } = await compare(["ported.rq", "ported.rq"], ...second);
  assert.equal(status, 1);
  assert.match(stdout, /\?itemLabel = "Q7"/);
});
