import assert from "node:assert/strict";
import { Readable } from "node:stream";
import { after, describe, test } from "node:test";
import { gzipSync } from "node:zlib";
import { createAdvisor, decodeText, encodeText, ENGINES } from "sparql-advisor";
import { createWorkerAdvisor } from "sparql-advisor/worker";
import { books, BROKEN_QUERY, findingOf, OPTIONAL_QUERY, provesOptional, SLOW_QUERY } from "./support.js";

const dump = books();
const bytes = new TextEncoder().encode(dump);
const { statistics } = await (await createAdvisor()).profile([{ source: dump }]);

function* endlessDump() {
  for (let n = 0; ; n++) yield `<http://example.org/s${n}> <http://example.org/p> "${n}" .\n`.repeat(500);
}

for (const [kind, create] of Object.entries({ advisor: createAdvisor, "advisor in a worker": createWorkerAdvisor })) {
  describe(`the ${kind}`, async () => {
    const advisor = await create();
    after(() => advisor.terminate?.());
    const isProven = async () => provesOptional(await advisor.analyze(OPTIONAL_QUERY));

    const sources = {
      text: () => dump,
      bytes: () => bytes,
      "an ArrayBuffer": () => bytes.buffer,
      "a Blob": () => new Blob([dump]),
      "a web stream": () => new Blob([dump]).stream(),
      "a Node stream": () => Readable.from([dump.slice(0, 77), Buffer.from(dump.slice(77))]),
      "a generator": () => dump.split(/(?<=\n)/).values(),
      "gzipped bytes": () => gzipSync(dump),
      "saved statistics": () => statistics,
      "gzipped statistics": () => gzipSync(statistics),
    };
    for (const [form, source] of Object.entries(sources)) {
      test(`loads ${form}`, async () => {
        await advisor.removeStatistics();
        assert.equal(await isProven(), false);
        const loaded = await advisor.loadStatistics(source(), { name: "books" });
        assert.equal(loaded.profiled, !form.endsWith("statistics"));
        assert.deepEqual(
          loaded.datasets.map(({ triples, exact }) => [triples, exact]),
          [[700, true]],
        );
        assert.equal(await isProven(), true);
      });
    }

    test("keeps a character whose halves are in two parts", async () => {
      const parts = ["<http://example.org/s> <http://example.org/\ud83d", '\ude00> "x" .\n'];
      assert.match((await advisor.profile([{ source: parts.values() }])).statistics, /example\.org\/😀/);
    });

    test("removes one file and keeps the others", async () => {
      await advisor.removeStatistics();
      const other = await advisor.loadStatistics("<urn:a> <urn:b> <urn:c> .", { endpoint: "http://127.0.0.1/other" });
      await advisor.loadStatistics(new File([statistics], "books.ttl"), { endpoint: "http://127.0.0.1/books" });
      await advisor.removeStatistics(other.id);
      assert.equal(await advisor.summarize("http://127.0.0.1/other"), undefined);
      const { name, graphs } = await advisor.summarize("http://127.0.0.1/books");
      assert.match(name, /books\.ttl|unnamed file/);
      assert.deepEqual(
        graphs[0].classes.map(({ iri, count }) => [iri, count]),
        [["http://example.org/Book", 200]],
      );
    });

    test("names a bad file, and keeps what was loaded", async () => {
      await advisor.removeStatistics();
      await advisor.loadStatistics(statistics);
      await assert.rejects(
        advisor.loadStatistics(new File(["<!DOCTYPE html><html>404</html>"], "void.ttl")),
        /void\.ttl.*HTML/,
      );
      await assert.rejects(advisor.loadStatistics("", { name: "empty.ttl" }), /empty\.ttl.*empty/);
      await assert.rejects(advisor.loadStatistics(gzipSync(dump).subarray(0, 400), { name: "cut.gz" }), /cut\.gz/);
      await assert.rejects(advisor.loadStatistics(42), TypeError);
      assert.equal(await isProven(), true);
    });

    test("reports progress, and stops when cancelled", async () => {
      await advisor.removeStatistics();
      const controller = new AbortController();
      let seen;
      const onProgress = (progress) => controller.abort(void (seen = progress));
      await assert.rejects(advisor.loadStatistics(endlessDump(), { signal: controller.signal, onProgress }), {
        name: "AbortError",
      });
      assert.ok(seen.triples > 0 && seen.bytes > 0);
      assert.equal(await advisor.summarize(), undefined);
    });

    test("stops waiting for a stalled stream when cancelled", async () => {
      const controller = new AbortController();
      const stalled = new ReadableStream({ pull: () => void setTimeout(() => controller.abort(), 50) });
      await assert.rejects(advisor.loadStatistics(stalled, { signal: controller.signal }), { name: "AbortError" });
    });

    test("gives edits in UTF-16 offsets that make the rewrite", async () => {
      await advisor.loadStatistics(statistics);
      const query = `# 😀😀\r\n${OPTIONAL_QUERY}`;
      const { range, rewrite } = findingOf(await advisor.analyze(query), "redundant-optional");
      assert.match(query.slice(range.start, range.end), /^OPTIONAL/);
      const edited = rewrite.edits.reduceRight(
        (text, edit) => text.slice(0, edit.start) + edit.text + text.slice(edit.end),
        query,
      );
      assert.equal(edited, rewrite.query);
      assert.doesNotMatch(edited, /OPTIONAL/);
    });

    test("takes every engine and undefined options, and refuses wrong ones", async () => {
      for (const engine of ENGINES) await advisor.analyze(SLOW_QUERY, { engine, disable: undefined });
      await assert.rejects(async () => advisor.analyze(SLOW_QUERY, { engine: "mysql" }), /mysql.*oxigraph/);
      await assert.rejects(async () => advisor.analyze(SLOW_QUERY, { disable: ["no-such-rule"] }), /no-such-rule/);
      await assert.rejects(async () => advisor.analyze(undefined), TypeError);
      assert.equal((await advisor.analyze(BROKEN_QUERY)).findings[0].rule, "syntax");
    });

    test("assists an editor", async () => {
      await advisor.loadStatistics(statistics);
      const typed = "PREFIX : <http://example.org/> SELECT * { ?b a :Book ; :ti";
      assert.equal((await advisor.complete(typed, typed.length)).items[0].insert, ":title");
      assert.match((await advisor.hover(OPTIONAL_QUERY, OPTIONAL_QUERY.indexOf(":Book") + 2)).lines.join(), /200/);
      assert.deepEqual((await advisor.outline(OPTIONAL_QUERY)).columns, ["book", "title"]);
      assert.deepEqual((await advisor.highlight("ASK {}"))[0], { start: 0, end: 3, class: "keyword" });
      assert.match(await advisor.format("select*{?s?p?o}#kept"), /^SELECT \*[^]*#kept/);
      assert.ok((await advisor.rules()).some(({ name }) => name === "redundant-optional"));
    });

    test("builds a view and pages through it", async () => {
      await advisor.loadStatistics(statistics);
      const properties = ["http://example.org/title", "http://example.org/note"];
      const { query } = await advisor.buildQuery({ class: "http://example.org/Book", properties });
      assert.equal(query.match(/OPTIONAL/g).length, 1);
      const rows = [{ book: { type: "uri", value: "http://example.org/book3" } }];
      const page = await advisor.page(OPTIONAL_QUERY, { item: "book", size: 1, rows });
      assert.match(page.itemsQuery, /LIMIT 1\b/);
      assert.match(page.detailsQuery, /book3/);
    });

    test("sends endpoint requests through the caller's fetch", async () => {
      const request = { endpoint: { url: "http://127.0.0.1/sparql" }, query: "ASK {}" };
      const headers = { "Content-Type": "application/sparql-results+json" };
      const answer = await advisor.run(request, {
        fetch: async () => new Response('{"head":{},"boolean":true}', { headers }),
      });
      assert.equal(answer.boolean, true);
      const refusal = advisor.run(request, { fetch: async () => new Response("No", { status: 403 }) });
      await assert.rejects(refusal, { name: "EndpointError", kind: "forbidden" });
    });
  });
}

test("advisors do not share statistics", async () => {
  const [first, second] = [await createAdvisor(), await createAdvisor()];
  await first.loadStatistics(statistics);
  assert.deepEqual(
    [first, second].map((advisor) => provesOptional(advisor.analyze(OPTIONAL_QUERY))),
    [true, false],
  );
});

test("a restarted worker has its statistics, and a terminated one refuses", async () => {
  const advisor = await createWorkerAdvisor();
  const removed = await advisor.loadStatistics("<urn:a> <urn:b> <urn:c> .");
  const kept = await advisor.loadStatistics(dump);
  await advisor.removeStatistics(removed.id);
  const interrupted = advisor.loadStatistics(endlessDump());
  advisor.restart();
  await assert.rejects(interrupted, { name: "AbortError" });
  assert.ok(provesOptional(await advisor.analyze(OPTIONAL_QUERY)));
  await advisor.removeStatistics(kept.id);
  assert.equal(await advisor.summarize(), undefined);
  advisor.terminate();
  await assert.rejects(advisor.analyze("ASK {}"), /terminated/);
});

test("decodeText and encodeText are each other's reverse", () => {
  const text = "SELECT “€ é”\r\n";
  const utf16 = Buffer.from(`\ufeff${text}`, "utf16le");
  const files = [
    [Buffer.from(text), "utf-8", false],
    [Buffer.from(`\ufeff${text}`), "utf-8", true],
    [utf16, "utf-16le", true],
    [utf16.subarray(2), "utf-16le", false],
    [Buffer.from(utf16).swap16(), "utf-16be", true],
    [Buffer.from("SELECT \x93\x80 \xe9\x94\r\n", "latin1"), "windows-1252", false],
  ];
  for (const [content, encoding, byteOrderMark] of files) {
    assert.deepEqual(decodeText(content), { text, encoding, byteOrderMark });
    assert.deepEqual(Buffer.from(encodeText(decodeText(content))), content);
  }
  assert.throws(() => decodeText(Buffer.from([0xff, 0xfe, 0, 0, 0x41, 0, 0, 0])), /UTF-32/);
  assert.throws(() => decodeText(gzipSync(text)), /compressed/);
  assert.throws(() => encodeText({ text: "😀", encoding: "windows-1252" }), /has no/);
});
