// The main button with only a URL: the cause, the margin, the trees and the report.
import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { books, SLOW_QUERY } from "../package/support.js";
import { readStorage } from "../released/storage.js";
import { startStore } from "../support/stores.js";
import { slowOnFilters, startSite, textsOf } from "./support.js";

const PREFIX = "PREFIX : <http://example.org/>\n";

let site, store;
before(
  async () =>
    ([site, store] = await Promise.all([
      startSite(),
      startStore("oxigraph", { data: books(), format: "ttl", timeoutSeconds: 2 }),
    ])),
);
after(() => Promise.all([site.stop(), store.stop()]));

test("a query with a slow filter", async (t) => {
  const endpoint = await slowOnFilters(t, store);
  const editor = await site.open(t, { link: { query: SLOW_QUERY, endpoint: `${endpoint.url}?key=s3cret` } });
  const { page, advice, output } = editor;
  const cause = advice.getByRole("group", { name: "Cause" });
  const tree = (name) => output.getByRole("table", { name });

  await t.test("shows its cause while the search goes on", async () => {
    await editor.click("Explain and tune");
    await cause.waitFor();
    assert.equal(await advice.getByRole("status").count(), 0);
    assert.match(await cause.innerText(), /for each row\s+Measured\s+Line 5/);
    assert.match(await editor.blamed(), /STR\(\?author\)/);
  });

  await t.test("gets a faster form, with its diff and its proof", async () => {
    assert.match(await editor.outcome(advice), /× faster\s+Same answers/);
    assert.match((await textsOf(advice.getByRole("group", { name: "The faster query" }), "del")).join(), /FILTER/);
    assert.match(await advice.getByRole("group", { name: "Proof" }).innerText(), /The original takes.*same 10 rows/s);
  });

  await t.test("has its steps as trees, before and after, that lead to the text", async () => {
    const blamed = tree("Before").getByRole("row", { name: /cause/ });
    assert.match(await blamed.innerText(), /FILTER.*\s10\s+(\d{3} ms|[\d.]+ s)/s);
    await blamed.getByRole("button").click();
    assert.match(await blamed.innerText(), /Counted 10 rows\. The estimate was/);
    assert.match(await editor.spotlight(), /STR\(\?author\)/);
    assert.doesNotMatch(await tree("After").innerText(), /FILTER \(STR|cause/);
  });

  await t.test("has figures in the margin for as long as the text is one that was measured", async () => {
    const before = await editor.margin();
    assert.ok(
      before.some((figures) => /^200 rows/.test(figures)) && /^10 rows(\d{3} ms|[\d.]+ s)$/.test(before.at(-1)),
      before,
    );
    await editor.click("Use the fastest");
    const [rows, time] = await textsOf(tree("After"), "tbody tr:first-child td");
    assert.deepEqual([rows, (await editor.margin())[0]], ["10", `10 rows${time}`]);
    assert.equal(await editor.query.locator(".blame").count(), 0);
    await editor.query.press("Space");
    assert.deepEqual(await editor.margin(), []);
    await editor.write(SLOW_QUERY);
    assert.deepEqual(await editor.margin(), before);
  });

  await t.test("has no backticks in its plot, and each time beside its label on a phone", async () => {
    assert.doesNotMatch(await advice.locator(".plot").evaluate(({ outerHTML }) => outerHTML), /`/);
    await page.setViewportSize({ width: 390, height: 800 });
    const drops = await advice
      .locator(".candidates summary")
      .evaluateAll((rows) =>
        rows.map((row) => row.querySelector(".number").offsetTop - row.firstElementChild.offsetTop),
      );
    assert.ok(drops.length > 0 && drops.every((pixels) => Math.abs(pixels) < 5), drops.join());
  });

  await t.test("is written up in HTML and in Markdown, without the URL's key", async () => {
    for (const format of ["HTML", "Markdown"]) {
      const report = await editor.download(() => editor.choose("Export report", format));
      assert.match(report, /× faster.*for each row \(line 5\).*# café.*Proof.*The faster query's steps/s);
      assert.ok(report.includes(endpoint.url) && !report.includes("s3cret"));
    }
  });

  await t.test("leaves its counts for the next visit", async () => {
    const { databases } = await page.evaluate(readStorage);
    const [record] = Object.values(databases.find(({ stores }) => stores.counts).stores.counts);
    await page.addInitScript(() => {
      const post = Worker.prototype.postMessage;
      Worker.prototype.postMessage = function (message) {
        if (message.args?.[0] === "tune") globalThis.learned = message.args[1].learned;
        post.call(this, message);
      };
    });
    await editor.reload();
    await Promise.all([endpoint.hold(), editor.click("Explain and tune")]);
    assert.ok(record.learned);
    assert.deepEqual(await page.evaluate(() => globalThis.learned), record.learned);
  });
});

test("Pruning advises a larger sample only while the store has more to draw", async (t) => {
  const query = `${PREFIX}SELECT * { ?book a :Book ; :author ?author . ?author :name ?name }`;
  const editor = await site.open(t, { link: { query, endpoint: store.url } });
  await editor.show("Pruning");
  const learn = async (size) => {
    await editor.output.getByLabel("Sample size").fill(String(size));
    await editor.click("Learn from a sample");
    return editor.output.getByRole("status").innerText();
  };
  assert.match(await learn(100), /^Sampled 100 .*try a larger sample/);
  assert.match(await learn(1000), /^Sampled 200 .*the store gives no more/);
});

test("a query that times out gets its cause, and figures that say that they are bounds", async (t) => {
  const query = `${PREFIX}SELECT (MAX(CONCAT(?a, ?b, ?c, ?d)) AS ?last) {
  ?book1 :title ?a .
  ?book2 :title ?b .
  ?book3 :title ?c .
  ?book4 :title ?d .
}`;
  const editor = await site.open(t, { link: { query, endpoint: store.url } });
  await editor.show("Tuning");
  await editor.page.getByLabel("Search for at most").selectOption("30");
  assert.match(await editor.tune(), /^No faster form found.*did not finish.*Cause: a join that blows up/s);
  assert.match(await editor.blamed(), /\?book\d :title/);
  assert.match(await editor.output.getByRole("table", { name: "This query" }).innerText(), /≥ /);
});

test("a query that cannot be improved gets its cause, and what could be given up", async (t) => {
  const query = `${PREFIX}SELECT * { ?a ?p ?b . ?c :note ?d }`;
  const editor = await site.open(t, { link: { query, endpoint: store.url } });
  await editor.show("Tuning");
  await editor.page.getByLabel("Search for at most").selectOption("30");
  assert.match(await editor.tune(), /Cause: .*What you could give up for speed.*LIMIT/s);
});
