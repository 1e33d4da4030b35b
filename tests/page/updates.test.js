// The page and the widget tune an update, and never send it.
import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { books, root, serveFolder } from "../package/support.js";
import { launchBrowser } from "../support/browser.js";
import { startStore } from "../support/stores.js";
import { assertOnlyReads, SLOW_UPDATE } from "../support/updates.js";
import { slowOnFilters, startSite } from "./support.js";

const TUNED = /^PREFIX.*INSERT DATA.*\nDELETE \{(?!.*STR\().*# kept.*DELETE WHERE/s;

let store;
before(async () => (store = await startStore("oxigraph", { data: books(), format: "ttl" })));
after(() => store.stop());

test("the page refuses to run an update, and tunes it", async (t) => {
  const [site, { url, seen }] = await Promise.all([startSite(), slowOnFilters(t, store)]);
  const editor = await site.open(t, { link: { query: SLOW_UPDATE, endpoint: url } });
  t.after(() => site.stop());
  await editor.click("Run");
  await editor.output.getByText(/makes this an update.*nothing was sent/).waitFor();
  await editor.click("Explain and tune");
  assert.match(await editor.outcome(editor.advice), /× faster/);
  await editor.click("Use the fastest");
  await editor.textMatching(TUNED);
  assertOnlyReads(seen);
});

test("the widget tunes an update", async (t) => {
  const { url, seen } = await slowOnFilters(t, store);
  const html = `<!doctype html><script type="module" src="/dist/widget/index.js"></script>
    <textarea id="query"></textarea><sparql-advisor for="#query" endpoint="${url}"></sparql-advisor>`;
  const [server, browser] = await Promise.all([
    serveFolder(root, { routes: { "/index.html": html } }),
    launchBrowser(),
  ]);
  t.after(() => Promise.all([browser.close(), server.stop()]));
  const page = await browser.newPage();
  await page.goto(`${server.url}/index.html`);
  const click = (name) => page.getByRole("button", { name, exact: true }).first().click({ timeout: 120_000 });
  await page.getByRole("button", { name: "Check the query" }).waitFor();
  await page.locator("#query").fill(SLOW_UPDATE);
  await click("Tune");
  await click("Use the fastest");
  assert.match(await page.locator("#query").inputValue(), TUNED);
  assertOnlyReads(seen);
});
