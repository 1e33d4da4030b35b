// `workload` on the command line: its three outputs, and what it sends to a real store.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { after, describe, test } from "node:test";
import { pathToFileURL } from "node:url";
import { createAdvisor } from "sparql-advisor";
import { books, cli, folderWith, serveFolder, SLOW_QUERY } from "../package/support.js";
import { launchBrowser } from "../support/browser.js";
import { startStore } from "../support/stores.js";

const CLIENT = "203.0.113.9";
const MARKUP = "</pre><img src=x onerror=alert(1)><script>alert(2)</script>`\u001b[2J";
const line = (query, seconds, status = 200, more = {}) =>
  `${CLIENT} - ann [10/Oct/2025:13:55:36 +0200] "GET /sparql?${new URLSearchParams({ query, ...more })} HTTP/1.1" ${status} 5 "http://${CLIENT}/" "agent of ${CLIENT}" ${seconds.toFixed(3)}\n`;
const repeated = (count, make) => Array.from({ length: count }, (_, n) => make(n)).join("");
const slow = repeated(20, (n) => line(`# for ${CLIENT}\n${SLOW_QUERY.replace("person7", `person${n}`)}`, 0.4));
const quick = repeated(200, (n) => line(`SELECT ?o { <http://example.org/book${n}> ?p ?o } LIMIT 10`, 0.01));
const cwd = folderWith({
  "access.log": `${slow}${quick}${line(`ASK { ?s ?p ?o FILTER(REGEX(?o, "${MARKUP}")) }`, 1)}${CLIENT} broken\n`,
  "books.ttl": books(),
  "empty.log": "",
});
const run = (args, options) => cli(["workload", ...args], { cwd, ...options });

describe("the outputs", () => {
  test("text ranks by time, advises, and lets no control character through", async () => {
    const { status, stdout, stderr } = await run(["access.log", "--stats", "books.ttl"]);
    assert.equal(status, 0);
    assert.match(
      stdout,
      /^Shape 1: 73% of the time, in 20 queries\.[^]*STR\(\?author\) = \$1[^]*\[constant-filter\][^]*^Shape 2/m,
    );
    assert.match(stdout, /^2 +18% +2\.00 s +200 +10 ms +\d +SELECT \?o \{ \$1 \?p \?o \} LIMIT 10$/m);
    assert.match(stderr, /1 line of access\.log could not be read: 222\./);
    assert.ok(!(stdout + stderr).includes(CLIENT) && !stdout.includes("\u001b"));
  });

  test("JSON comes from standard input too, and names no client", async () => {
    const { stdout } = await run(["--format", "json", "--top", "2"], { input: readFileSync(join(cwd, "access.log")) });
    const { version, shapeCount, shapes } = JSON.parse(stdout);
    assert.deepEqual([version, shapeCount, shapes.map(({ count }) => count)], [1, 3, [20, 200]]);
    assert.ok(!stdout.includes(CLIENT));
  });

  test("the page shows the log's text as text, loads nothing and names no client", async (t) => {
    assert.equal((await run(["access.log", "-o", "report.html"])).status, 0);
    assert.ok(!readFileSync(join(cwd, "report.html"), "utf8").includes(CLIENT));
    const browser = await launchBrowser();
    t.after(() => browser.close());
    const page = await browser.newPage();
    const requests = [];
    page.on("request", (request) => requests.push(request.url()));
    await page.goto(pathToFileURL(join(cwd, "report.html")).href);
    assert.equal(await page.locator("img, script").count(), 0);
    assert.ok((await page.locator("#shape-3 ~ pre").first().textContent()).includes(MARKUP));
    assert.deepEqual(
      await page.locator("tbody td:nth-child(3)").evaluateAll((cells) => cells.map((cell) => cell.textContent)),
      ["73%", "18%", "9.1%"],
    );
    assert.equal(requests.length, 1);
  });

  test("what cannot work is said, with status 2", async () => {
    for (const [args, message] of [
      [["access.log", "missing.log"], /cannot read missing\.log: no such file/],
      [["empty.log"], /no query was found/],
      [["access.log", "-o", "./access.log"], /would overwrite the log/],
      [["access.log", "--tune", "2"], /--tune needs --endpoint/],
    ]) {
      const { status, stderr } = await run(args);
      assert.equal(status, 2);
      assert.match(stderr, message);
    }
  });
});

describe("with an endpoint", async () => {
  const store = await startStore("oxigraph", { data: books(19_000) });
  after(() => store.stop());
  const advisor = await createAdvisor();

  /** Gives the report, and all that was sent. */
  async function tuned(log, options) {
    const sent = [];
    const record = (url, init) => {
      sent.push(decodeURIComponent(`${url} ${init.body ?? ""}`.replaceAll("+", " ")));
      return fetch(url, init);
    };
    const request = { endpoint: { url: store.url }, budgetMs: 12_000, ...options };
    return { ...(await advisor.workload([{ source: log }], request, { fetch: record })), sent: sent.join("\n") };
  }

  test("the winner is timed with the logged values, and its saving is a share of the load", async () => {
    const { shapes, savedShare, summary } = await tuned(slow + quick, { tune: 1, budgetMs: 20_000 });
    const { outcome, trials, query } = shapes[0].tuning;
    assert.equal(outcome, "faster");
    assert.doesNotMatch(query, /STR/);
    for (const { values, query } of trials) assert.ok(values.length === 1 && query.includes(values[0]));
    const person = (text) => /person\d+/.exec(text)[0];
    assert.ok(new Set(trials.map((trial) => person(trial.query))).size > 2);
    for (const trial of trials)
      assert.deepEqual([person(trial.rewritten), trial.answers], [person(trial.query), "same"]);
    assert.ok(savedShare > 0.2 && savedShare < 0.8, String(savedShare));
    assert.match(summary, /Rewriting 1 shape would save an estimated \d+% of the time/);
    assert.equal(shapes[1].tuning, undefined);
  });

  test("no update, refused query or SERVICE is sent, and the next shape has the turn", async (t) => {
    const other = await serveFolder(cwd);
    t.after(other.stop);
    const federated = line(`ASK { SERVICE <${other.url}/sparql> { ?s ?p ?o } }`, 9);
    const log =
      line("INSERT DATA { <urn:update> <urn:p> 1 }", 9) +
      line("SELECT * { } ; DELETE WHERE { <urn:update> ?p ?o }", 9) +
      line("ASK { <urn:refused> ?p ?o }", 9, 403) +
      federated +
      line("ASK { ?s <urn:sent> ?o }", 1, 200, { "default-graph-uri": "urn:graph" });
    const { shapes, sent, updates } = await tuned(log, { tune: 2 });
    assert.doesNotMatch(sent, /urn:update|urn:refused|SERVICE/);
    assert.match(sent, /urn:sent[^]*default-graph-uri=urn:graph|default-graph-uri=urn:graph[^]*urn:sent/);
    assert.deepEqual([updates, other.requests], [1, []]);
    assert.equal(shapes.filter(({ tuning }) => tuning.outcome === "not-sent").length, 2);
    assert.match((await tuned(federated, { allowService: true, budgetMs: 3000 })).sent, /SERVICE/);
  });

  test("an endpoint that refuses is left in peace, and the ranking stands", async (t) => {
    const server = await serveFolder(cwd, { routes: { "/sparql": (_, response) => response.writeHead(401).end() } });
    t.after(server.stop);
    const { status, stdout } = await run(["access.log", "--endpoint", `${server.url}/sparql`, "--format", "json"]);
    const { stopped, shapes, savedShare } = JSON.parse(stdout);
    assert.deepEqual([status, stopped.kind, savedShare], [2, "unauthorized", undefined]);
    assert.deepEqual(
      shapes.map(({ tuning }) => tuning?.outcome),
      ["failed", undefined, undefined],
    );
  });
});
