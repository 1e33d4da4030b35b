// From a query to a measured rewrite: on the sample, on a dropped dump, and on a real server.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, before, test } from "node:test";
import { gzipSync } from "node:zlib";
import { createAdvisor } from "sparql-advisor";
import { asTurtle, generateUniversity, QUERIES } from "../learn/university.js";
import { books, OPTIONAL_QUERY } from "../package/support.js";
import { dumpPath, skipWithoutCorpus } from "../support/corpus.js";
import { startStore } from "../support/stores.js";
import { startSite } from "./support.js";

let site;
before(async () => (site = await startSite()));
after(() => site.stop());

/** Applies the finding's rewrite and compares it with the text before. Gives the rows that both returned. */
async function applyAndCompare(editor, query, evidence) {
  await editor.write(query);
  const finding = await editor.finding("redundant-optional");
  await finding.getByText("Proven on this data").waitFor();
  assert.match(await finding.innerText(), evidence);
  assert.match(await finding.locator("del").first().innerText(), /OPTIONAL/);
  await editor.click("Apply", finding);
  assert.doesNotMatch(await editor.text(), /OPTIONAL/);

  await editor.click("Compare");
  const outcome = await editor.outcome();
  assert.match(outcome, /Same answers/);
  const [, rows] = /Original\t[\d.,]+ m?s\t([\d,]+)\nRewrite\t[\d.,]+ m?s\t\1\n/.exec(outcome) ?? assert.fail(outcome);

  await editor.click("Undo");
  assert.equal(await editor.text(), query);
  return rows;
}

test("the sample", async (t) => {
  const editor = await site.open(t);
  await editor.click("Try an example");

  await t.test("a newcomer sees a finding at once, and its rewrite measured after one click", async () => {
    await editor.advice
      .getByRole("group", { name: "Put the constant in the pattern" })
      .getByText("Proven on this data")
      .waitFor();
    assert.deepEqual(
      editor.page.workers().filter((worker) => /\/worker-/.test(worker.url())),
      [],
      "the store loads on demand",
    );
    await editor.click("Measure the rewrite");
    assert.match(await editor.outcome(), /Same answers.*Original\t[\d.,]+ m?s\t63\nRewrite\t[\d.,]+ m?s\t63\n/s);
  });

  await t.test("a redundant OPTIONAL is explained, applied, compared and undone", async () => {
    const query = `PREFIX drug: <https://example.org/pharma/drug#>
SELECT * WHERE {
  ?drug a drug:Drug .
  OPTIONAL { ?drug drug:genericName ?name }
}`;
    assert.equal(await applyAndCompare(editor, query, /482/), "482");
  });

  await t.test("a query that would never end is cancelled, and the store comes back", async () => {
    const store = editor.page.workers().find((worker) => /\/worker-/.test(worker.url()));
    const ended = new Promise((resolve) => store.once("close", resolve));
    await editor.write("SELECT (COUNT(*) AS ?n) { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i }");
    await editor.click("Run");
    await editor.click("Cancel");
    await editor.output.getByText("Cancelled.").waitFor();
    await ended;
    await editor.write("SELECT (COUNT(*) AS ?n) FROM <https://example.org/pharma/graph/drugs> { ?s a ?class }");
    await editor.page.keyboard.press("ControlOrMeta+Enter");
    assert.match(await editor.outcome(), /\b603\b/, "482 drugs and 121 targets: FROM narrows the default graph");
  });
});

test(
  "statistics of WikiPathways prove a rewrite, which a server on another origin times",
  { skip: skipWithoutCorpus },
  async (t) => {
    const dump = dumpPath("wikipathways");
    const [store, advisor] = await Promise.all([startStore("oxigraph", { dump }), createAdvisor()]);
    t.after(store.stop);
    const { statistics } = await advisor.profile([{ source: readFileSync(dump), name: "data.nt.gz" }]);

    const editor = await site.open(t, { link: { query: "" } });
    await editor.add("wikipathways.ttl", statistics);
    await editor.setEndpoint(store.url);
    // The pathways themselves are the collections: wp:Pathway also holds references to them, which have no title.
    const query = `PREFIX skos: <http://www.w3.org/2004/02/skos/core#>
PREFIX dc: <http://purl.org/dc/elements/1.1/>
SELECT ?pathway ?title WHERE {
  ?pathway a skos:Collection .
  OPTIONAL { ?pathway dc:title ?title }
}`;
    assert.equal(await applyAndCompare(editor, query, /1,919/), "1,919");
  },
);

test("a dropped dump", async (t) => {
  const editor = await site.open(t, { link: { query: "" } });

  await t.test("is counted and queried, though gzipped and misnamed", async () => {
    await editor.add("books.rdf", gzipSync(books()));
    assert.equal(await applyAndCompare(editor, OPTIONAL_QUERY, /200/), "200");
  });

  await t.test("survives a reload", async () => {
    await editor.reload();
    await (await editor.finding("redundant-optional")).getByText("Proven on this data").waitFor();
    await editor.click("Run");
    assert.match(await editor.outcome(), /^200 rows/);
  });

  await t.test("feeds the browser, which builds a query with only the OPTIONAL that is needed", async () => {
    await editor.show("Statistics");
    await editor.advice.getByRole("button", { name: /^Book .* 200$/ }).click();
    assert.match(await editor.advice.getByRole("listitem").filter({ hasText: /^note/ }).innerText(), /50%/);
    await editor.advice.getByLabel("title").check();
    await editor.advice.getByLabel("note").check();
    await editor.click("Build the query");
    await editor.button("Book").waitFor();
    assert.deepEqual(
      (await editor.text()).match(/OPTIONAL.*/g).map((line) => /note/.test(line)),
      [true],
    );
  });

  await t.test("stays in use when other files are refused", async () => {
    const text = await editor.text();
    await editor.drop("void.ttl", "<!DOCTYPE html><html><body>404 Not Found</body></html>");
    assert.match(await editor.messages.getByRole("alert").innerText(), /void\.ttl.*HTML/s);
    assert.equal(await editor.text(), text);
    assert.equal(await editor.advice.getByRole("checkbox", { name: "books.rdf" }).isChecked(), true);
  });
});

test("a dropped schema reveals answers that the store will not infer", async (t) => {
  const editor = await site.open(t, { link: { query: "SELECT * { ?book a <http://example.org/Book> }" } });
  await editor.add("data.ttl", `${books(5)} :essay a :Novel .`);
  await editor.add(
    "schema.ttl",
    `@prefix : <http://example.org/> . @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
    :Book a rdfs:Class . :Novel a rdfs:Class ; rdfs:subClassOf :Book .`,
  );
  const finding = await editor.finding("missing-inference");
  await editor.click("Time it", finding);
  assert.match(await editor.outcome(), /Different answers.*Only in the rewrite.*essay/s);
});

test("a sample of the data teaches which resources to skip, with both measures", async (t) => {
  const editor = await site.open(t, { link: { query: QUERIES[1].query } });
  await editor.add("university.ttl", asTurtle(generateUniversity(3)));
  await editor.show("Pruning");
  await editor.click("Learn from a sample");
  const suggestion = editor.output.getByRole("group", { name: /^Go on only from/ }).first();
  assert.match(
    await suggestion.innerText(),
    /Verified on this data.*\d+% fewer visits \(α\), 0% of the results lost \(β\)/s,
  );
  await editor.click("Apply", suggestion);
  assert.match(await editor.text(), /VALUES \?advisor/);
  await editor.click("Compare");
  assert.match(await editor.outcome(), /Same answers/);
});
