// The page at a phone's width, with words that cannot break and a font wider than any system's.
import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { books, SLOW_QUERY } from "../package/support.js";
import { startStore } from "../support/stores.js";
import { slowOnFilters, startSite } from "./support.js";

const WIDTH = 360;
const LONG = "w".repeat(90);

let site;
before(async () => (site = await startSite()));
after(() => site.stop());

/** The page and its panels must not scroll sideways. Tables, diffs and the editor have scrollers of their own. */
function overflowing() {
  const frames = [
    document.documentElement,
    ...document.querySelectorAll("[role=tabpanel], dialog, [role=menu], .notice"),
  ];
  return frames
    .filter((frame) => frame.scrollWidth > frame.clientWidth)
    .map((frame) => `${frame.scrollWidth} px: ${frame.innerText.slice(0, 60)}`);
}

test("nothing overflows a phone", async (t) => {
  const store = await startStore("oxigraph", { data: books().replaceAll(":note", `:${LONG}`), format: "ttl" });
  t.after(store.stop);
  const { url } = await slowOnFilters(t, store);
  const query = SLOW_QUERY.replaceAll("?title", `?${LONG}`);
  const editor = await site.open(t, {
    link: { name: LONG, query, endpoint: `${url}/${LONG}` },
    viewport: { width: WIDTH, height: 740 },
  });
  const { page } = editor;
  await page.evaluate(() => Object.assign(document.body.style, { fontFamily: "monospace", letterSpacing: "1px" }));
  const screen = (name, reach) =>
    t.test(name, async () => {
      await reach();
      assert.deepEqual(await page.evaluate(overflowing), []);
      await editor.dismissMessages();
    });
  const finish = (button) => editor.click(button).then(() => editor.outcome());
  const inPanel = (panel, button) => editor.show(panel).then(() => finish(button));

  await screen("statistics and results", async () => {
    await editor.show("Statistics");
    await editor.choose("Harvest from the endpoint", "Full");
    await editor.advice.getByRole("button", { name: /^Book / }).click();
    await editor.advice.getByRole("list", { name: "Properties of Book" }).getByLabel(LONG).check();
    await finish("Run");
  });
  await screen("findings and a comparison", async () => {
    await editor.finding("constant-filter");
    await editor.click("New tab");
    await editor.write("ASK {}");
    await editor.click(LONG.slice(0, 80));
    await finish("Compare");
  });
  await screen("tuning", () => editor.tune().then(() => editor.advice.locator("summary").first().click()));
  await screen("the picture", () =>
    editor.show("Picture").then(() => editor.output.getByRole("table").first().waitFor()),
  );
  await screen("a template", async () => {
    await editor.show("Template");
    await editor.output.getByLabel(`?${LONG}`).check();
    await editor.output.getByLabel("Values to sample").fill("2");
    await finish("Measure");
  });
  await screen("pruning", () => inPanel("Pruning", "Learn from a sample"));
  await screen("paging", () => inPanel("Paging", "Get the first page"));
  await screen("federation", async () => {
    await editor.show("Federation");
    await editor.click("Ask the sources");
    await editor.output.getByRole("table", { name: "Provenance" }).waitFor();
  });
  await screen("an outdated result", async () => {
    await editor.write(`ASK { ?s ${LONG}:p ?o }`);
    await editor.show("Tuning");
    await editor.click("Show it");
  });
  await screen("the endpoint's settings", () => editor.click("Endpoint settings"));
});
