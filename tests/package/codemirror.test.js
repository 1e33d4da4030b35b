import assert from "node:assert/strict";
import { join } from "node:path";
import { after, test } from "node:test";
import { launchBrowser } from "../support/browser.js";
import { books, bundle, OPTIONAL_QUERY, root, serveFolder, SLOW_QUERY } from "./support.js";

const routes = { "/index.html": '<!doctype html><div id="query"></div><script type="module" src="main.js"></script>' };
const server = await serveFolder(await bundle(join(root, "tests/package/editor-page.js")), { routes });
const browser = await launchBrowser();
after(() => Promise.all([browser.close(), server.stop()]));

async function open(t, query) {
  const page = await browser.newPage();
  t.after(() => page.close());
  await page.goto(`${server.url}/index.html`);
  await page.evaluate((doc) => globalThis.openEditor(doc, { withAdvisor: true }), query);
  await page.evaluate(
    (dump) => globalThis.load(dump),
    `${books()} :book1 <http://www.w3.org/2000/01/rdf-schema#label> "One" .`,
  );
  await page.waitForFunction(() => globalThis.reported !== undefined || globalThis.failure);
  await page.locator(".cm-content").focus();
  return page;
}

const textOf = (page) => page.evaluate(() => globalThis.view.state.doc.toString());

async function textAfter(page, action) {
  const before = await textOf(page);
  await action();
  await page.waitForFunction((text) => globalThis.view.state.doc.toString() !== text, before);
  return textOf(page);
}

test("colours tokens, also as they are typed", async (t) => {
  const page = await open(t, OPTIONAL_QUERY);
  assert.equal(await page.locator(".cm-sparql-comment").textContent(), "# café");
  await page.keyboard.press("Control+End");
  await page.keyboard.insertText("LIMIT 42");
  assert.equal(await page.locator(".cm-sparql-number").textContent(), "42");
});

test("a quick fix applies the rewrite, and undo takes it back", async (t) => {
  const page = await open(t, OPTIONAL_QUERY);
  await page.locator(".cm-lintRange").first().hover();
  assert.match(await page.locator(".cm-sparql-finding").first().textContent(), /200/);
  assert.doesNotMatch(await textAfter(page, () => page.locator(".cm-diagnosticAction").first().click()), /OPTIONAL/);
  assert.equal(await textAfter(page, () => page.keyboard.press("Control+z")), OPTIONAL_QUERY);
});

test("completes from the statistics, and declares a missing prefix", async (t) => {
  const page = await open(t, "PREFIX : <http://example.org/>\nSELECT * { ?book a :Book ; ");
  const complete = async (typed, label) => {
    await page.keyboard.type(typed);
    return textAfter(page, () => page.getByRole("option").filter({ hasText: label }).first().click());
  };
  await page.keyboard.press("Control+End");
  assert.match(await complete(":ti", ":title"), /; :title\s*$/);
  assert.match(await complete(" ?title ; rdfs:lab", "rdfs:label"), /PREFIX rdfs: <[^]*; rdfs:label\s*$/);
});

test("hover gives counts", async (t) => {
  const page = await open(t, OPTIONAL_QUERY);
  await page.getByText(":Book", { exact: true }).hover();
  assert.match(await page.locator(".cm-sparql-hover").textContent(), /200/);
});

test("formats with the cursor kept at its token, and indents a new line", async (t) => {
  const page = await open(t, "select ?s{?s ?p ?o}");
  await page.evaluate(() => globalThis.view.dispatch({ selection: { anchor: 10 } }));
  assert.match(await textAfter(page, () => page.keyboard.press("Shift+Alt+f")), /^SELECT \?s/);
  assert.match(await textAfter(page, () => page.keyboard.press("Enter")), /\{\n {2}\n {2}\?s/);
});

test("applies all proven rewrites by keyboard", async (t) => {
  const page = await open(t, SLOW_QUERY);
  assert.doesNotMatch(await textAfter(page, () => page.keyboard.press("Shift+Alt+o")), /STR/);
});

test("a query past a limit is reported, and the editor goes on", async (t) => {
  const page = await open(t, `ASK ${"{".repeat(500)}`);
  assert.match(await page.evaluate(() => globalThis.failure), /128/);
  await page.keyboard.press("Control+a");
  await page.keyboard.insertText("ASK { ?s foo:p ?o }");
  assert.equal(await page.locator(".cm-lintRange-error").textContent(), "foo:p");
});
