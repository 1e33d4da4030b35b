import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { after, test } from "node:test";
import { launchBrowser } from "../support/browser.js";
import { startStore } from "../support/stores.js";
import { books, mock } from "./mocks.js";

const browser = await launchBrowser();
after(() => browser.close());

/** A page on an origin of its own, which runs one query with the built package. */
async function openPage(t) {
  const { url } = await mock(t, async (response, request) => {
    const type = { js: "text/javascript", wasm: "application/wasm" }[request.url.split(".").at(-1)];
    const content = type ? await readFile(new URL(`../../dist${request.url}`, import.meta.url)) : "<!doctype html>";
    response.writeHead(200, { "Content-Type": type ?? "text/html" }).end(content);
  });
  const page = await browser.newPage();
  await page.goto(url);
  return (url) =>
    page.evaluate(async (url) => {
      const advisor = await (await import("/worker/index.js")).createWorkerAdvisor();
      return advisor.run({ endpoint: { url }, query: "ASK { ?s ?p ?o }" }).catch((error) => error.failure);
    }, url);
}

test("a browser tells a store with CORS, one without, and one that is down apart", async (t) => {
  const run = await openPage(t);
  const [open, closed] = await Promise.all(
    [true, false].map((cors) => startStore("oxigraph", { data: books(300), cors })),
  );
  t.after(() => Promise.all([open.stop(), closed.stop()]));
  assert.equal((await run(open.url)).boolean, true);
  const refused = await run(closed.url);
  assert.equal(refused.kind, "cors");
  assert.ok(refused.message.includes(`sparql-advisor serve --endpoint ${closed.url}`));
  await closed.stop();
  assert.equal((await run(closed.url)).kind, "unreachable");
});
