// The public hosts are played by the `fetch` option, so nothing is sent to them.
import assert from "node:assert/strict";
import { test } from "node:test";
import { createAdvisor } from "sparql-advisor";
import { JSON_TYPE, ONE_ROW } from "./mocks.js";

const advisor = await createAdvisor();
const WIKIDATA = "https://query.wikidata.org/sparql";
const QUERY = "SELECT ?s { ?s ?p ?o }";
const results = (body = ONE_ROW) => new Response(body, { headers: JSON_TYPE });

/** `reply` answers every query but `ASK { }`. */
function service(reply) {
  const seen = [];
  const fetch = async (_, { body, headers }) => {
    const parameters = new URLSearchParams(body);
    seen.push({ parameters, headers, query: parameters.get("query"), at: performance.now() });
    return seen.at(-1).query === "ASK { }" ? results('{"head":{},"boolean":true}') : reply(seen.at(-1));
  };
  return { seen, fetch };
}

test("each query carries a time limit, and none is sent while a dropped one may still run", async () => {
  const { seen, fetch } = service(({ query }) => (query.endsWith("#slow") ? new Promise(() => undefined) : results()));
  await advisor.run({ endpoint: { url: WIKIDATA, timeoutMs: 45_000 }, query: QUERY }, { fetch });
  assert.equal(seen[0].parameters.get("timeout"), "46");
  const endpoint = { url: WIKIDATA, timeoutMs: 100 };
  await advisor.compare({ endpoint, first: `${QUERY} #slow`, second: QUERY, rounds: 0 }, { fetch });
  const [dropped, next] = seen.slice(seen.findIndex(({ query }) => query.endsWith("#slow")));
  assert.equal(dropped.parameters.get("timeout"), "1");
  assert.ok(next.at - dropped.at >= 950);
});

test("after 30 errors in a minute it waits, which a budget or a signal ends", async () => {
  const query = `SELECT * { ${Array.from({ length: 40 }, (_, n) => `?s <a:p${n}> ?o${n} .`).join(" ")} }`;
  const harvest = async (budgetMs, control) => {
    const { seen, fetch } = service(() => new Response("", { status: 500 }));
    const { stopped } = await advisor.harvest({ endpoint: { url: WIKIDATA }, query, budgetMs }, { fetch, ...control });
    return [stopped.kind, seen.filter(({ query }) => query !== "ASK { }").length];
  };
  assert.deepEqual(await harvest(30_000), ["budget", 30]);
  const controller = new AbortController();
  const onProgress = ({ message }) => /Waiting .* quota/.test(message) && setTimeout(() => controller.abort(), 100);
  assert.deepEqual(await harvest(600_000, { signal: controller.signal, onProgress }), ["cancelled", 30]);
});

test("the User-Agent has the contact, and a refusal for lack of one says so", async () => {
  const { seen, fetch } = service(({ headers }) =>
    /@/.test(headers["User-Agent"])
      ? results()
      : new Response("Please set a user-agent and respect our robot policy", { status: 403 }),
  );
  const run = (contact) => advisor.run({ endpoint: { url: WIKIDATA, contact }, query: QUERY }, { fetch });
  await assert.rejects(run(), { kind: "forbidden", message: /--contact/ });
  await run("me@example.org");
  assert.match(seen.at(-1).headers["User-Agent"], /^sparql-advisor\/[\d.]+ \(me@example\.org\)$/);
  await assert.rejects(run("me\r\nX-Other: 1"), { kind: "invalid-request" });
});

test("a time-out within a 200 answer is told by its cause", async () => {
  const frames = "\n\tat org.eclipse.jetty.server.Server.handle(Server.java:503)".repeat(120);
  const trace = `SPARQL-QUERY: queryStr=${QUERY}\njava.util.concurrent.TimeoutException${frames}\n`;
  for (const start of [ONE_ROW.slice(0, -20), ""]) {
    const { fetch } = service(() => results(start + trace));
    await assert.rejects(advisor.run({ endpoint: { url: WIKIDATA }, query: QUERY }, { fetch }), {
      kind: "timeout",
      message: /: "java\.util\.concurrent\.TimeoutException"\. Narrow/,
    });
  }
});

test("the hosts of the next service run QLever", async () => {
  for (const [host, engine] of [
    ["query", "wikidata"],
    ["query-scholarly", "wikidata"],
    ["query-next", "qlever"],
    ["query-scholarly-next", "qlever"],
  ]) {
    const endpoint = { url: `https://${host}.wikidata.org/sparql` };
    const { fetch } = service(() => results());
    assert.equal((await advisor.harvest({ endpoint, query: "ASK { }" }, { fetch })).engine, engine);
  }
});
