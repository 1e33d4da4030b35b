// Endpoint addresses without a scheme, wherever one comes in.
import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { books } from "../package/support.js";
import { writeStorage } from "../released/storage.js";
import { startStore } from "../support/stores.js";
import { CORS, startSite } from "./support.js";

const QUERY = "SELECT * { ?book a <http://example.org/Book> }";

let site, store, bare;
before(async () => {
  [site, store] = await Promise.all([startSite(), startStore("oxigraph", { data: books(), format: "ttl" })]);
  bare = store.url.replace("http://", "");
});
after(() => Promise.all([site.stop(), store.stop()]));

const shownUrl = (editor) => editor.page.getByLabel("Endpoint URL").inputValue();
const run = (editor) => editor.click("Run").then(() => editor.outcome());

test("a typed address gets its scheme, and a path stays a path", async (t) => {
  const editor = await site.open(t, { link: { query: QUERY } });
  const completions = {
    "localhost:3030/ds": "http://localhost:3030/ds",
    localhost: "http://localhost",
    "192.168.1.5:7200/repositories/a": "http://192.168.1.5:7200/repositories/a",
    "[::1]:3030/ds": "http://[::1]:3030/ds",
    "fuseki/ds": "http://fuseki/ds",
    "store.local/sparql": "http://store.local/sparql",
    " query.example.org/sparql?a=b:c ": "https://query.example.org/sparql?a=b:c",
    "example.org:8443/sparql": "https://example.org:8443/sparql",
    "example.org:80/sparql": "http://example.org:80/sparql",
    "ada:secret@example.org/sparql": "https://example.org/sparql",
    "http:/example.org/sparql": "http://example.org/sparql",
    "https//example.org/query": "https://example.org/query",
    "<https://example.org/sparql>": "https://example.org/sparql",
    "ftp://example.org/sparql": "ftp://example.org/sparql",
    "/sparql": "/sparql",
    "../sparql": "../sparql",
    "": "",
  };
  for (const [typed, completed] of Object.entries(completions)) {
    await editor.setEndpoint(typed);
    assert.equal(await shownUrl(editor), completed);
  }
});

test("the request goes to the typed host, and not to the page's", async (t) => {
  const editor = await site.open(t, { link: { query: QUERY } });
  await editor.setEndpoint(bare);
  assert.match(await run(editor), /^200 rows/);

  // Answered inside the browser: nothing leaves it.
  const asked = [];
  await editor.page.context().route(
    (url) => url.hostname !== "127.0.0.1",
    (route) => {
      asked.push(route.request().url());
      return route.fulfill({
        headers: CORS,
        contentType: "application/sparql-results+json",
        json: { head: { vars: [] }, results: { bindings: [] } },
      });
    },
  );
  await editor.setEndpoint("query.store.invalid/sparql");
  assert.match(await run(editor), /^0 rows/);
  assert.deepEqual(asked, ["https://query.store.invalid/sparql"]);
});

test("so does that of a link, or of a tab that was stored without a scheme", async (t) => {
  const linked = await site.open(t, { link: { query: QUERY, endpoint: bare } });
  assert.match(await run(linked), /^200 rows/);

  const tab = (id, url) => ({
    version: 1,
    id,
    created: 1,
    revision: "a.1",
    name: id,
    query: QUERY,
    target: "endpoint",
    endpoint: { url },
    statistics: [],
  });
  const databases = [
    {
      name: "sparql-advisor-tabs",
      version: 1,
      stores: { tabs: { host: tab("host", bare), path: tab("path", "ds/query") } },
    },
  ];
  const stored = await site.open(t, { prepare: (page) => page.evaluate(writeStorage, { databases }) });
  assert.match(await run(stored), /^200 rows/);
  await stored.click("path");
  assert.equal(await shownUrl(stored), "ds/query");
});

test("a federation's source and its mirror get theirs", async (t) => {
  const editor = await site.open(t, { link: { query: QUERY } });
  await editor.add("books.ttl", books());
  await editor.show("Federation");
  const field = editor.output.getByLabel("The endpoint that serves books.ttl");
  await field.fill("/sparql");
  await field.blur();
  assert.match(await field.evaluate((input) => input.validationMessage), /http or https/);
  await field.fill(bare);
  await field.blur();
  await editor.output.getByText(`SERVICE <${store.url}>`).waitFor();

  await editor.output.getByText("Options", { exact: true }).click();
  await editor.output.getByLabel("Mirrors").fill(`${bare} ${bare}?mirror`);
  await editor.click("Ask the sources");
  await editor.output
    .getByRole("row", { name: `${store.url}?mirror` })
    .getByText("Up", { exact: true })
    .waitFor();
});
