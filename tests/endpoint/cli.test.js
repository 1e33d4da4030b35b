import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { startStore } from "../support/stores.js";
import { books, cli, PREFIX, proxy } from "./mocks.js";

const store = await startStore("oxigraph", { data: books(300) });
const cwd = await mkdtemp(join(tmpdir(), "endpoint-cli-"));
after(() => Promise.all([store.stop(), rm(cwd, { recursive: true })]));
const FILES = {
  "optional.rq": `${PREFIX}SELECT * { ?b a :Book OPTIONAL { ?b :title ?t } }\n`,
  "required.rq": `${PREFIX}SELECT * { ?b a :Book ; :title ?t }\n`,
  "priced.rq": `${PREFIX}SELECT * { ?b a :Book OPTIONAL { ?b :price ?t } }\n`,
  "books.tsv": "?b\r\n<http://example.org/book1>\r\n:book2\r\n",
};
for (const [name, text] of Object.entries(FILES)) await writeFile(join(cwd, name), text);
const run = (line, url = store.url, env = {}) =>
  cli([...line.split(" "), "--endpoint", url], { cwd, env: { ...process.env, ...env } });

test("compare prints both timings, and its status tells whether the answers agree", async () => {
  const same = await run("compare optional.rq required.rq");
  assert.match(same.stdout, /optional\.rq +[\d.]+ m?s +median of 5 runs +300 rows\nrequired\.rq .*\nThe answers agree/);
  assert.equal(same.status, 0);
  const different = await run("compare optional.rq priced.rq --rounds 1");
  assert.match(different.stdout, /The answers differ.*only in priced\.rq: \?b = </s);
  assert.equal(different.status, 1);
});

test("credentials come from the environment, and a refusal is status 2", async (t) => {
  const { url, seen } = await proxy(t, store, (response) =>
    response.writeHead(401, { "WWW-Authenticate": "Basic" }).end(),
  );
  const { status, stderr } = await run("compare optional.rq required.rq --user me", url, { SPARQL_PASSWORD: "secret" });
  assert.deepEqual([status, seen.length, seen[0].headers.authorization], [2, 1, `Basic ${btoa("me:secret")}`]);
  assert.match(stderr, /wants credentials/);
});

test("stats harvests in two goes, and tune uses the file", async () => {
  const partial = await run("stats -o void.ttl --max-requests 12");
  assert.match(partial.stderr, /partial.*--resume/s);
  assert.equal((await run("stats -o void.ttl --resume")).status, 0);
  assert.equal(existsSync(join(cwd, "void.ttl.resume.json")), false);
  assert.ok((await readFile(join(cwd, "void.ttl"), "utf8")).includes(`void:sparqlEndpoint <${store.url}>`));

  const { status, stdout } = await run("tune optional.rq --stats void.ttl --no-verify --disable plan --format json");
  const { original, best, candidates } = JSON.parse(stdout);
  assert.deepEqual([status, original.query], [0, FILES["optional.rq"]]);
  assert.ok(candidates.some(({ query }) => !query.includes("OPTIONAL")));
  for (const entry of [original, best, ...candidates])
    assert.ok(typeof entry.query === "string" && "medianMs" in entry);
});

test("explain and tune write a report in the format of its name", async () => {
  assert.equal((await run("explain required.rq --report cause.md")).status, 0);
  assert.match(await readFile(join(cwd, "cause.md"), "utf8"), /^# SPARQL query report.*## Its steps/s);
  assert.equal((await run("tune required.rq --report tuned.html")).status, 0);
  assert.match(await readFile(join(cwd, "tuned.html"), "utf8"), /^<!doctype html>.*Its steps/is);
  const refused = await run("tune required.rq --report required.rq");
  assert.match(refused.stderr, /--report takes a file whose name ends in \.html or \.md/);
  assert.equal(refused.status, 2);
});

test("tune prints a query, and verify, template and entailment their tables", async () => {
  const tuned = await run("tune required.rq");
  assert.match(tuned.stdout, /^PREFIX.*SELECT/s);
  assert.match(tuned.stderr, /^Original +[\d.]+ m?s/);
  assert.match(
    (await run("verify priced.rq")).stdout,
    /refuted\[redundant-optional\].*\n {2}counter-example: \?b = <http/,
  );
  const timed = await run("template optional.rq required.rq --parameter b --values books.tsv");
  assert.match(timed.stderr, /mean +deviation +min +max +answers\nOriginal .*\nrequired\.rq .* same/);
  assert.match((await run("entailment")).stdout, /^cax-sco +no data to tell.*\neq-ref +not supported/s);
});
