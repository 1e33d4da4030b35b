// The Port panel: from a query for Wikidata to one that another endpoint runs.
import assert from "node:assert/strict";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { startStore } from "../support/stores.js";
import { WIKIBASE_PREFIXES, wikibaseData } from "../support/wikibase.js";
import { answerWith, serveEndpoint, startSite } from "./support.js";

const QUERY = `${WIKIBASE_PREFIXES}SELECT ?itemLabel WHERE {
  ?item wdt:P279 wd:Q100000 .
  SERVICE wikibase:label { bd:serviceParam wikibase:language "[AUTO_LANGUAGE],en" }
}`;

let site, store;
before(async () => {
  [site, store] = await Promise.all([startSite(), startStore("oxigraph", { data: wikibaseData(100), format: "ttl" })]);
});
after(() => Promise.all([site.stop(), store.stop()]));

test("a query is ported, compared across two endpoints and opened in a tab that runs it", async (t) => {
  // It stands in for the query service, which cannot be run here.
  const label = (number) => ({ itemLabel: { type: "literal", value: `Ding ${number}`, "xml:lang": "de" } });
  const old = await serveEndpoint(t, answerWith(["itemLabel"], [100001, 100002, 100003].map(label)));
  const editor = await site.open(t, { link: { query: QUERY } });
  await editor.setEndpoint(old.url);
  await editor.show("Port");
  await editor.output.getByText("[AUTO_LANGUAGE] is left out").waitFor();
  await editor.page.getByLabel("Language for [AUTO_LANGUAGE]").fill("de");
  await editor.output.getByText("?itemLabel_de").first().waitFor();
  await editor.page.getByLabel("New endpoint").fill(store.url);
  if (process.env.SCREENSHOTS) await editor.page.screenshot({ path: join(process.env.SCREENSHOTS, "port.png") });

  await editor.click("Compare the answers");
  await editor.output.getByText(`Measured on ${old.url} and ${store.url}.`).waitFor();
  assert.match(await editor.output.innerText(), /Same answers/);

  await editor.show("Port");
  await editor.click("Open in a new tab");
  await editor.click("Run");
  await editor.output.getByText("Ding 100002").waitFor();
});

test("what has no equivalent is named, and no query is offered", async (t) => {
  const editor = await site.open(t, { link: { query: "SELECT ?l { ?l bds:search 'lake' }" } });
  await editor.show("Port");
  await editor.output.getByText("QLever has no equivalent of the predicate").waitFor();
  assert.equal(await editor.output.getByRole("button", { name: "Open in a new tab" }).count(), 0);
});
