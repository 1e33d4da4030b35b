// What a newcomer meets before the main button: the invitation, the sample, known endpoints and prefixes.
import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { SLOW_QUERY } from "../package/support.js";
import { startSite, textsOf } from "./support.js";

let site;
before(async () => (site = await startSite()));
after(() => site.stop());

const targetOf = (editor) => editor.page.getByLabel("Run on").inputValue();

test("a first visit", async (t) => {
  const requests = [];
  const editor = await site.open(t, {
    permissions: ["clipboard-read", "clipboard-write"],
    onRequest: (request) => requests.push(request.url()),
  });
  const { page } = editor;
  const url = page.getByLabel("Endpoint URL");

  await t.test("says what this is, and takes the clipboard's query", async () => {
    await page.getByRole("heading", { name: /^Find out why a SPARQL query is slow/ }).waitFor();
    await page.evaluate((query) => navigator.clipboard.writeText(query), SLOW_QUERY);
    await editor.click("Paste your query");
    assert.equal(await editor.textMatching(/SELECT/), SLOW_QUERY);
    assert.deepEqual([await targetOf(editor), await editor.button("Try an example").count()], ["endpoint", 0]);
  });

  await t.test("is asked for the URL by the main button", async () => {
    await editor.click("Explain and tune");
    await editor.messages.getByText("Enter the URL").waitFor();
    assert.ok(await url.evaluate((field) => field === document.activeElement));
  });

  await t.test("gets a well-known endpoint by its name, and sends nothing there", async () => {
    await page.getByLabel("Engine").selectOption("jena");
    await editor.choose("Well-known endpoints", "WikiPathways");
    assert.equal(await url.inputValue(), "https://sparql.wikipathways.org/sparql");
    assert.equal(await page.getByLabel("Engine").inputValue(), "");
    await editor.button("Probe the endpoint for proofs").waitFor();
    assert.deepEqual(
      requests.filter((request) => !request.startsWith(site.url)),
      [],
    );
  });

  await t.test("finds the special tools behind one menu", async () => {
    const tabs = () => textsOf(editor.output, "[role=tab]");
    assert.deepEqual(await tabs(), ["Steps", "Results", "Comparison", "Picture"]);
    await editor.choose("More tools", "Pruning");
    await editor.output.getByText("Pruning is for a query that").waitFor();
    assert.equal((await tabs()).at(-1), "Pruning");
  });
});

test("a user's own query is not judged against the sample", async (t) => {
  const editor = await site.open(t);
  await editor.click("Try an example");
  const example = await editor.textMatching(/SELECT/);
  assert.deepEqual([await editor.tabNames(), await targetOf(editor)], [["Hidden constant"], "sample"]);

  await t.test("when it is pasted over an example, which comes back on undo", async () => {
    await editor.paste("SELECT * { ?s ?p ?o }");
    assert.deepEqual([await editor.tabNames(), await targetOf(editor)], [["Query"], "endpoint"]);
    await editor.click("Undo");
    assert.deepEqual([await editor.text(), await targetOf(editor)], [example, "sample"]);
  });

  await t.test("when it is typed there, as soon as it names other data", async () => {
    await editor.write('SELECT * { ?s rdfs:label "wd:Q5" } # <urn:x>');
    assert.equal(await targetOf(editor), "sample");
    await editor.write("SELECT * { ?s wdt:P31 ?o }");
    assert.equal(await targetOf(editor), "endpoint");
  });

  await t.test("when the sample is chosen for it", async () => {
    await editor.write(SLOW_QUERY);
    await editor.click("Use the sample");
    await editor.advice.getByText("the sample's statistics are set aside").waitFor();
    assert.doesNotMatch(await editor.advice.innerText(), /unknown-term|Proven on this data|Estimated rows/);
  });

  await t.test("in a new tab, or from a file", async () => {
    await editor.choose("Examples", "Late restriction");
    await editor.click("New tab");
    assert.equal(await targetOf(editor), "endpoint");
    await editor.click("Late restriction");
    await editor.drop("mine.rq", "SELECT * { ?s ?p ?o }");
    await editor.button("mine").waitFor();
    assert.equal(await targetOf(editor), "endpoint");
  });
});

test("typing a well-known prefix declares it", async (t) => {
  const editor = await site.open(t, { link: { query: "" } });
  const [SKOS, FOAF] = ["skos: <http://www.w3.org/2004/02/skos/core#>", "foaf: <http://xmlns.com/foaf/0.1/>"];
  const typed = async (start, keys, pattern) => {
    await editor.write(start);
    await editor.page.keyboard.type(keys);
    return editor.textMatching(pattern);
  };

  await t.test("once, however fast the typing", async () => {
    const pattern = "?s skos:note ?a ; skos:related ?b ; foaf:name ?c";
    assert.equal(await typed("ASK { ", pattern, /PREFIX foaf/), `PREFIX ${SKOS}\nPREFIX ${FOAF}\nASK { ${pattern}`);
  });

  await t.test("but not in a comment, a string or a declaration, nor one that is declared or unknown", async () => {
    const start = "PREFIX dc: <urn:mine>\n";
    const keys = 'PREFIX owl: <urn:own> ASK { ?s dc:a "skos:b" ; nobody:c ?d ; foaf:e ?f } # skos:g';
    const text = await typed(start, keys, /PREFIX foaf/);
    assert.deepEqual(text.match(/PREFIX \w+/g), ["PREFIX dc", "PREFIX owl", "PREFIX foaf"]);
  });

  await t.test("and the fix for a pasted one is not said to change the results", async () => {
    await editor.paste("ASK { ?s skos:note ?o }");
    const finding = await editor.finding("syntax");
    await finding.getByText(`PREFIX ${SKOS}`).first().waitFor();
    assert.doesNotMatch(await finding.innerText(), /changes the results|not proven/i);
  });
});
