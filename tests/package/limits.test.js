// Each case runs in a process of its own, under a cap on memory and time. Afterwards the advisor must still work.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { createAdvisor } from "sparql-advisor";
import { createWorkerAdvisor } from "sparql-advisor/worker";
import { launchBrowser } from "../support/browser.js";
import { LARGE_QUERIES, SHAPES } from "./large-queries.js";
import { books, OPTIONAL_QUERY, outcomeOf, provesOptional, root, serveFolder } from "./support.js";

/** Gives what `work` returned, or the message that it threw. `work` is sent as text, and sees only its arguments. */
async function underCap(work, { mebibytes = 512, argument } = {}) {
  const program = `
    import { createAdvisor } from "sparql-advisor";
    import * as large from "./tests/package/large-queries.js";
    import { books, OPTIONAL_QUERY, provesOptional } from "./tests/package/support.js";
    const advisor = await createAdvisor();
    await advisor.loadStatistics(books());
    const outcome = await (async () => (${work})(advisor, large, ${JSON.stringify(argument)}))().catch((error) => error.message);
    console.log(JSON.stringify({ outcome, stillWorks: provesOptional(advisor.analyze(OPTIONAL_QUERY)) }));`;
  const flags = [
    `--wasm-max-mem-pages=${mebibytes * 16}`,
    "--max-old-space-size=512",
    "--input-type=module",
    "--eval",
    program,
  ];
  const { status, stdout, stderr } = await outcomeOf(process.execPath, flags, { cwd: root, timeout: 120_000 });
  assert.equal(status, 0, stderr);
  const { outcome, stillWorks } = JSON.parse(stdout);
  assert.ok(stillWorks);
  return outcome;
}

describe("within the limits", () => {
  for (const name of Object.keys(LARGE_QUERIES)) {
    test(`${name} are analysed, formatted and outlined`, async () => {
      const work = (advisor, { LARGE_QUERIES }, key) => {
        const query = LARGE_QUERIES[key]();
        const { findings, optimized } = advisor.analyze(query);
        const errors = [...findings, ...advisor.analyze(optimized).findings].filter(({ rule }) => rule === "syntax");
        return [errors.length, advisor.format(query).length > query.length / 2, advisor.outline(query).form];
      };
      assert.deepEqual(await underCap(work, { argument: name }), [0, true, "select"]);
    });
  }
});

describe("past a limit, the refusal names it", () => {
  test("query size", async () => {
    assert.match(
      await underCap((advisor) => advisor.analyze("ASK {}".padEnd(2 ** 25 + 1))),
      /query size limit of 32 MiB/,
    );
    assert.match(
      await underCap((advisor) => advisor.analyze("ASK {}".padEnd(4e8)), { mebibytes: 128 }),
      /query size limit of 32 MiB/,
    );
  });

  test("nesting", async () => {
    const work = (advisor) =>
      ["{", "{ FILTER (", "{ ?s ?p [ ?p ", "{ ?s ?p (", "{ ?s ("].map((opening) => {
        try {
          return advisor.analyze(`ASK ${opening}${opening.replace(/^\{ (FILTER|\?s \?p|\?s)/, "").repeat(100_000)}`);
        } catch (error) {
          return error.message;
        }
      });
    for (const message of await underCap(work)) assert.match(message, /nesting limit of 128/);
  });

  test("statistics size, of a stream that never ends", async () => {
    const work = (advisor) => {
      const part = "<urn:d> <http://rdfs.org/ns/void#triples> 1 .\n".repeat(20_000);
      return advisor.loadStatistics(
        { [Symbol.iterator]: () => ({ next: () => ({ value: part }) }) },
        { name: "void.ttl" },
      );
    };
    assert.match(await underCap(work), /void\.ttl.*limit of 128 MiB/);
  });

  test("decompressed size", async () => {
    const work = async (advisor) => {
      const member = (await import("node:zlib")).gzipSync("# nothing\n".repeat(1e6));
      return advisor.loadStatistics(Buffer.concat(Array(1000).fill(member)), { name: "bomb.nt.gz" });
    };
    assert.match(await underCap(work), /bomb\.nt\.gz.*limit/);
  });

  test("response size", async () => {
    const work = (advisor) => {
      const row = new TextEncoder().encode('{"s":{"type":"uri","value":"urn:s"}},'.repeat(1000));
      const body = new ReadableStream({
        start: (stream) => stream.enqueue(new TextEncoder().encode('{"head":{"vars":["s"]},"results":{"bindings":[')),
        pull: (stream) => stream.enqueue(row),
      });
      const fetch = async () => new Response(body, { headers: { "Content-Type": "application/sparql-results+json" } });
      const endpoint = { url: "http://127.0.0.1/sparql", maxResponseBytes: 2 ** 22 };
      return advisor.run({ endpoint, query: "SELECT * { ?s ?p ?o }" }, { fetch });
    };
    assert.match(await underCap(work), /limit/);
  });
});

describe("after a fault, the statistics are still loaded", () => {
  test("the core module runs out of memory", async () => {
    const work = (advisor, { SHAPES }) => advisor.analyze(SHAPES["IRIs in VALUES"](200_000));
    assert.match(await underCap(work, { mebibytes: 24 }), /out of memory.*restarts/);
  });

  test("the profiler runs out of memory", async () => {
    const work = (advisor) =>
      advisor.loadStatistics(
        (function* () {
          for (let n = 0; ; n++) yield `<urn:${"s".repeat(2000)}${n}> <urn:p> <urn:o> .\n`;
        })(),
      );
    assert.match(await underCap(work, { mebibytes: 24 }), /memory/);
  });

  test("the endpoint module runs out of memory in mid-request", async () => {
    const work = (advisor) => {
      const row = `{"s":{"type":"literal","value":"${"x".repeat(1000)}"}}`;
      const body = `{"head":{"vars":["s"]},"results":{"bindings":[${Array(50_000).fill(row)}]}}`;
      const fetch = async () => new Response(body, { headers: { "Content-Type": "application/sparql-results+json" } });
      return advisor.run({ endpoint: { url: "http://127.0.0.1/sparql" }, query: "SELECT * { ?s ?p ?o }" }, { fetch });
    };
    assert.match(await underCap(work, { mebibytes: 24 }), /out of memory.*restarts/);
  });

  test("the call stack overflows inside the module", async () => {
    const advisor = await createAdvisor();
    await advisor.loadStatistics(books());
    const overflow = () => overflow() + 1;
    const disable = Object.defineProperty([], 0, { get: overflow });
    assert.throws(() => advisor.analyze(OPTIONAL_QUERY, { disable }), /call stack/);
    assert.ok(provesOptional(advisor.analyze(OPTIONAL_QUERY)));
  });

  test("a busy worker is restarted", async () => {
    const advisor = await createWorkerAdvisor();
    await advisor.loadStatistics(books());
    const interrupted = advisor.analyze(SHAPES["IRIs in VALUES"](500_000));
    setImmediate(advisor.restart);
    await assert.rejects(interrupted, { name: "AbortError" });
    assert.ok(provesOptional(await advisor.analyze(OPTIONAL_QUERY)));
    advisor.terminate();
  });

  test("a browser's worker dies without a word", async (t) => {
    const server = await serveFolder(root, { routes: { "/index.html": "<!doctype html>" } });
    const browser = await launchBrowser();
    t.after(() => Promise.all([browser.close(), server.stop()]));
    const page = await browser.newPage();
    await page.clock.install();
    await page.goto(`${server.url}/index.html`);
    await page.evaluate(async (dump) => {
      globalThis.advisor = await (await import("/dist/worker/index.js")).createWorkerAdvisor();
      await globalThis.advisor.loadStatistics(dump);
    }, books());
    const [worker] = page.workers();
    await Promise.all([worker.waitForEvent("close"), worker.evaluate(() => void setTimeout(() => close()))]);
    await page.evaluate(
      () => void (globalThis.lost = globalThis.advisor.analyze("ASK {}").catch((error) => error.message)),
    );
    await page.clock.runFor(140_000);
    assert.match(await page.evaluate(() => globalThis.lost), /worker stopped/);
    assert.ok(provesOptional(await page.evaluate((query) => globalThis.advisor.analyze(query), OPTIONAL_QUERY)));
  });
});
