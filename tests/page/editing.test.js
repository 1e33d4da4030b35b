// Help while writing: errors, completion, hover, quick fixes, formatting, the picture, and recovery from a dead worker.
import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { books, BROKEN_QUERY, OPTIONAL_QUERY, SLOW_QUERY } from "../package/support.js";
import { startSite, textsOf } from "./support.js";

const PREFIX = "PREFIX : <http://example.org/>\n";
const DATA = `${books()} :person7 a :Person ; :name "Seven" ; :nickname "Sev" .`;

let site;
before(async () => (site = await startSite()));
after(() => site.stop());

test("writing a query", async (t) => {
  const editor = await site.open(t, { link: { query: "" } });
  const { page } = editor;
  await editor.add("books.ttl", DATA);

  const offer = (label) =>
    page.getByRole("listbox", { name: "Completions" }).locator(".cm-completionLabel").getByText(label, { exact: true });
  /** The labels that are offered, in order, once `expected` is among them. */
  const complete = async (text, typed, expected) => {
    await editor.write(text);
    await page.keyboard.type(typed);
    await offer(expected).waitFor();
    return textsOf(page.locator(".cm-editor"), ".cm-completionLabel");
  };
  const accept = (label) => offer(label).click();

  await t.test("an error shows as you type, and goes when it is mended", async () => {
    await editor.write(BROKEN_QUERY);
    assert.match(await (await editor.finding("syntax")).innerText(), /prefix foo: is not declared/);
    assert.match(await editor.query.locator(".cm-lintRange-error").first().innerText(), /^foo:/);
    await editor.write("ASK {}");
    await editor.advice.getByText("No findings").waitFor();
  });

  await t.test("keywords, variables and prefixes are completed", async () => {
    await complete("SELECT * { ?s ?p ?o ", "OPT", "OPTIONAL");
    await accept("OPTIONAL");
    assert.match(await editor.text(), /\?o OPTIONAL/);
    await complete("SELECT * { ?subject ?p ?o . ", "?su", "?subject");
    await accept("?subject");
    assert.match(await editor.text(), /\. \?subject/);
    await complete("SELECT * { ?s ", "sko", "skos:");
    await accept("skos:");
    assert.match(await editor.text(), /^PREFIX skos: <http:\/\/www.w3.org\/2004\/02\/skos\/core#>/);
  });

  await t.test("classes are ranked by their counts, and predicates narrowed by the subject's class", async () => {
    assert.deepEqual((await complete(`${PREFIX}SELECT * { ?x a `, ":", ":Person")).slice(0, 2), [":Book", ":Person"]);
    assert.equal((await complete(`${PREFIX}SELECT * { ?x a :Book ; `, ":n", ":note"))[0], ":note");
    assert.deepEqual((await complete(`${PREFIX}SELECT * { ?x a :Person ; `, ":n", ":name")).slice(0, 2), [
      ":name",
      ":nickname",
    ]);
  });

  await t.test("hover gives counts, coverage and a variable's classes", async () => {
    await editor.write(`${PREFIX}SELECT * {\n?book a :Book .\n?book :note ?note }`);
    for (const [term, expected] of [
      [":Book", /200/],
      [":note", /50%/],
      ["?book", /:Book/],
    ]) {
      await page.mouse.move(0, 0);
      await page.locator(".cm-sparql-hover").waitFor({ state: "detached" });
      await editor.query.getByText(term, { exact: true }).last().hover();
      assert.match(await page.locator(".cm-sparql-hover").innerText(), expected);
    }
  });

  await t.test("a quick fix is applied in place", async () => {
    await editor.write(OPTIONAL_QUERY);
    await editor.finding("redundant-optional");
    await editor.query.getByText("OPTIONAL", { exact: true }).hover();
    await page.locator(".cm-diagnosticAction").first().click();
    assert.match(await editor.text(), /^ {2}\?book :title \?title \.\s+# café$/m);
  });

  await t.test("all proven rewrites are applied as one step of the history", async () => {
    const query = SLOW_QUERY.replace("  FILTER", "  OPTIONAL { ?book :note ?unused }\n  FILTER");
    await editor.write(query);
    await editor.finding("constant-filter");
    await page.getByRole("button", { name: /^Apply all proven/ }).click();
    await editor.messages.getByText(/^Applied \d rewrites/).waitFor();
    assert.doesNotMatch(await editor.text(), /OPTIONAL|STR/);
    assert.match(await editor.text(), /# café/);
    await editor.click("Undo");
    assert.equal(await editor.text(), query);
  });

  await t.test("formatting keeps comments", async () => {
    await editor.write("select * { ?s ?p ?o # why\n}");
    await editor.click("Format");
    assert.match(await editor.textMatching(/^SELECT/), /\n {2}\?s \?p \?o.* # why\n/);
  });

  await t.test("the picture marks a blow-up, as a tree and as a graph that leads to the text", async () => {
    await editor.write(`${PREFIX}SELECT * { ?book :title ?title . ?other :author ?author }`);
    await editor.show("Picture");
    assert.match(
      await editor.output
        .getByRole("row", { name: /blow-up/ })
        .first()
        .innerText(),
      /\?other :author \?author.*40K/s,
    );
    await page.getByLabel("Draw").selectOption("graph");
    await editor.output.locator(".edge.blow-up.linked text").click();
    assert.equal(await editor.spotlight(), "?other :author ?author");
  });
});

test("workers that die", async (t) => {
  const editor = await site.open(t, { link: { query: "" } });
  await editor.add("books.ttl", DATA);
  await editor.write(OPTIONAL_QUERY);
  await editor.advice.getByText("Proven on this data").waitFor();
  // The editor's worker dies in place of its next report, and that of the jobs in place of its next table.
  const doom = () => {
    const post = self.postMessage.bind(self);
    self.postMessage = (message) =>
      message.value?.findings || message.value?.rows ? reportError(new Error("out of luck")) : post(message);
  };
  await Promise.all(editor.page.workers().map((worker) => worker.evaluate(doom)));

  await t.test("in an analysis are restarted with the statistics, and the text stays", async () => {
    await editor.write(SLOW_QUERY);
    await editor.advice.getByRole("alert").getByText("out of luck").waitFor();
    await editor.click("Analyse again");
    await (await editor.finding("constant-filter")).getByText("Proven on this data").waitFor();
    assert.equal(await editor.text(), SLOW_QUERY);
  });

  await t.test("in a job end that job alone", async () => {
    await editor.click("Run");
    assert.match(await editor.outcome(), /worker stopped.*out of luck/);
    await editor.click("Run");
    assert.match(await editor.outcome(), /^10 rows/);
  });
});
