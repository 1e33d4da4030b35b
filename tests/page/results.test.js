// The results table, its downloads, and text from outside that must stay text.
import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { Store } from "oxigraph";
import { answerWith, CORS, serveEndpoint, startSite, textsOf } from "./support.js";

const INTEGER = "http://www.w3.org/2001/XMLSchema#integer";
const QUERY = "PREFIX : <http://example.org/>\nSELECT * { ?s :p ?o }";
const uri = (value) => ({ type: "uri", value });
const literal = (value, more) => ({ type: "literal", value, ...more });

let site;
before(async () => (site = await startSite()));
after(() => site.stop());

async function run(t, handle) {
  const editor = await site.open(t, { link: { query: QUERY, endpoint: (await serveEndpoint(t, handle)).url } });
  await editor.click("Run");
  await editor.outcome();
  return editor;
}

const save = (editor, format) => editor.download(() => editor.choose("Download", format));

test("100,000 rows", async (t) => {
  const bindings = Array.from({ length: 100_000 }, (_, n) => ({
    s: uri(`http://example.org/item${n}`),
    o: literal(String(n), { datatype: INTEGER }),
  }));
  const editor = await run(t, answerWith(["s", "o"], bindings));
  const table = editor.output.getByRole("table", { name: "Results" });
  const link = (name) => table.getByRole("link", { name, exact: true });

  await t.test("are drawn only where they are in view", async () => {
    assert.match(await editor.outcome(), /^100,000 rows/);
    await editor.output
      .getByRole("group", { name: /^Rows/ })
      .evaluate((rows) => rows.scrollTo(0, rows.scrollHeight / 2));
    await link(":item50002").waitFor();
    assert.ok((await table.getByRole("row").count()) < 50);
  });

  await t.test("are reached and opened by keyboard", async () => {
    await editor.output.getByRole("group", { name: /^Rows/ }).press("End");
    await link(":item99999").waitFor();
    await editor.page.keyboard.press("Enter");
    assert.match(
      await editor.page.getByRole("dialog", { name: "Row 100,000" }).innerText(),
      /http:\/\/example.org\/item99999/,
    );
    await editor.page.keyboard.press("Escape");
  });

  await t.test("are filtered, and sorted by value", async () => {
    await editor.output.getByLabel("Filter rows").fill(":item9999");
    await editor.output.getByText("11 of 100,000 rows").waitFor();
    await editor.click("o", table);
    await editor.click("o", table);
    const names = await textsOf(table, "a");
    assert.deepEqual([names[0], names.at(-1)], [":item99999", ":item9999"]);
  });

  await t.test("are all downloaded, whatever the filter", async () => {
    assert.equal((await save(editor, "CSV")).trimEnd().split("\r\n").length, 100_001);
  });
});

test("each download keeps awkward values", async (t) => {
  const awkward = 'a "b",\t<c> & é😀\nd';
  const bindings = [
    { s: uri("http://example.org/a?x=1&y=2"), o: literal(awkward, { "xml:lang": "fr" }) },
    { s: { type: "bnode", value: "b1" }, o: literal("-5", { datatype: INTEGER }) },
    { o: literal("=1+1") },
  ];
  const editor = await run(t, answerWith(["s", "o"], bindings));
  const quoted = String.raw`"a \"b\",\t<c> & é😀\nd"@fr`;
  const csv = (formula) => `s,o\r\nhttp://example.org/a?x=1&y=2,"a ""b"",\t<c> & é😀\nd"\r\n_:b1,-5\r\n,${formula}\r\n`;

  assert.deepEqual((await save(editor, "Text")).split("\n").slice(2, 5), [
    `<http://example.org/a?x=1&y=2>  ${quoted}`,
    `_:b1                            "-5"^^<${INTEGER}>`,
    `                                "=1+1"`,
  ]);
  assert.equal(await save(editor, "CSV"), csv("'=1+1"));
  assert.equal(await save(editor, "Exact CSV"), csv("=1+1"));
  assert.equal(
    await save(editor, "TSV"),
    `?s\t?o\n<http://example.org/a?x=1&y=2>\t${quoted}\n_:b1\t"-5"^^<${INTEGER}>\n\t"=1+1"\n`,
  );
  assert.deepEqual(JSON.parse(await save(editor, "JSON")), { head: { vars: ["s", "o"] }, results: { bindings } });

  const readXml = (xml) =>
    [...new DOMParser().parseFromString(xml, "text/xml").querySelectorAll("binding > *")].map((term) => [
      term.localName,
      term.textContent,
    ]);
  const terms = bindings.flatMap(Object.values).map(({ type, value }) => [type, value]);
  assert.deepEqual(await editor.page.evaluate(readXml, await save(editor, "XML")), terms);

  const store = new Store();
  store.load(await save(editor, "Turtle"), { format: "ttl" });
  const values = store.query(`PREFIX rs: <http://www.w3.org/2001/sw/DataAccess/tests/result-set#>
    SELECT ?value { [] rs:index ?index ; rs:binding [ rs:variable "o" ; rs:value ?value ] } ORDER BY ?index`);
  assert.deepEqual(
    values.map((row) => row.get("value").value),
    [awkward, "-5", "=1+1"],
  );
});

test("a graph is downloaded as its triples", async (t) => {
  const triple = '<http://example.org/a> <http://example.org/p> "b"@en .\n';
  const editor = await site.open(t, { link: { query: "CONSTRUCT WHERE { ?s ?p ?o }" } });
  await editor.add("data.nt", triple);
  await editor.click("Run");
  assert.match(await editor.outcome(), /^1 triple/);
  assert.equal(await save(editor, "Turtle"), triple);
});

test("markup shows as text", async (t) => {
  const markup = "<img src=x id=injected>";
  let handle = answerWith(
    ["s", "o"],
    [{ s: uri("javascript:alert(1)"), o: literal(markup) }, { s: uri("https://example.org/safe") }],
  );
  const editor = await run(t, (request, response) => handle(request, response));
  const assertShown = async (place) => {
    await place.getByText(markup).first().waitFor();
    assert.equal(await editor.page.locator("#injected").count(), 0);
  };

  await t.test("in a result, where only a web address is a link", async () => {
    await assertShown(editor.output);
    await editor.output.getByText("javascript:alert(1)").waitFor();
    assert.deepEqual(await editor.page.locator("a").evaluateAll((links) => links.map(({ href }) => href)), [
      "https://example.org/safe",
    ]);
  });

  await t.test("in an endpoint's error", async () => {
    handle = (_, response) =>
      response.writeHead(400, { ...CORS, "Content-Type": "text/plain" }).end(`Unexpected ${markup}`);
    await editor.click("Run");
    await assertShown(editor.output.getByRole("alert"));
  });

  await t.test("in a query, its diff and its picture", async () => {
    await editor.write(`SELECT * { ?s <x:p> "${markup}" FILTER (?s = <x:a> || ?s = <x:b>) }`);
    await assertShown((await editor.finding("alternative-iris")).getByRole("group", { name: "Changes" }));
    await editor.show("Picture");
    await assertShown(editor.output);
  });

  await t.test("in a label of the statistics, and in the name of their file", async () => {
    await editor.add(
      `${markup}.ttl`,
      `<x:book> a <x:Book> . <x:Book> <http://www.w3.org/2000/01/rdf-schema#label> "${markup}" .`,
    );
    await editor.show("Statistics");
    await assertShown(editor.advice.getByRole("list", { name: "Statistics for this tab" }));
    await assertShown(editor.advice.getByRole("list", { name: "Classes" }));
  });
});
