// Every screen under axe in both themes and at a phone's width, and the main path by keyboard alone.
import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import axe from "axe-core";
import { books, OPTIONAL_QUERY, SLOW_QUERY } from "../package/support.js";
import { startStore } from "../support/stores.js";
import { startSite } from "./support.js";

const DESKTOP = { width: 1280, height: 800 };
const PHONE = { width: 360, height: 740 };

let site;
before(async () => (site = await startSite()));
after(() => site.stop());

test("axe finds nothing serious, and nothing overflows a phone", async (t) => {
  const store = await startStore("oxigraph", { data: books(), format: "ttl" });
  t.after(store.stop);
  const editor = await site.open(t, { link: { query: SLOW_QUERY, endpoint: store.url }, reducedMotion: "reduce" });
  const { page } = editor;
  await page.evaluate(axe.source);

  const violations = async (options) => {
    const report = await page.evaluate(
      (settings) => globalThis.axe.run({ resultTypes: ["violations"], ...settings }),
      options,
    );
    const serious = report.violations.filter(({ impact }) => impact === "serious" || impact === "critical");
    return serious.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`));
  };
  const screen = (name, reach) =>
    t.test(name, async () => {
      await page.setViewportSize(DESKTOP);
      await page.emulateMedia({ colorScheme: "light" });
      await reach();
      assert.deepEqual(await violations({}), []);
      assert.equal(await page.evaluate(() => document.documentElement.scrollHeight), DESKTOP.height);
      // The themes differ in colour alone.
      await page.emulateMedia({ colorScheme: "dark" });
      assert.deepEqual(await violations({ runOnly: ["color-contrast", "link-in-text-block"] }), []);
      await page.setViewportSize(PHONE);
      assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), PHONE.width);
    });
  const finish = async (button) => {
    await editor.click(button);
    await editor.outcome();
  };
  const inPanel = (panel, button) => editor.show(panel).then(() => finish(button));

  await screen("statistics, a message and results", async () => {
    await editor.show("Statistics");
    await editor.choose("Harvest from the endpoint", "Full");
    await editor.advice.getByRole("button", { name: /^Book / }).click();
    await editor.advice.getByLabel("note").check();
    await finish("Run");
  });
  await screen("findings and a comparison", async () => {
    await editor.finding("constant-filter");
    await finish("Compare");
  });
  await screen("tuning", async () => {
    await editor.tune();
    await editor.advice.locator("summary").first().click();
    await editor.output.getByRole("table").first().getByRole("button").last().click();
  });
  await screen("the tree and a menu", async () => {
    await editor.show("Picture");
    await editor.output.getByRole("table").first().waitFor();
    await editor.click("Examples");
  });
  await screen("the graph", async () => {
    await page.keyboard.press("Escape");
    await page.getByLabel("Draw").selectOption("graph");
    await editor.output.locator(".edge").first().waitFor();
  });
  await screen("a template", async () => {
    await editor.show("Template");
    await editor.output.getByLabel("?title").check();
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
  await screen("errors and completions", async () => {
    await editor.write("PREFIX : <http://example.org/>\nSELECT * { ?book ");
    await finish("Run");
    await editor.query.press("Control+Space");
    await page.getByRole("listbox", { name: "Completions" }).waitFor();
  });
  await screen("the endpoint's settings", () => editor.click("Endpoint settings"));
  await screen("sharing", () => editor.click("Done").then(() => editor.click("Share")));
  await screen("a first visit, with the well-known endpoints", async () => {
    await editor.click("Done");
    await editor.query.press("ControlOrMeta+a");
    await page.keyboard.press("Delete");
    await editor.button("Try an example").waitFor();
    await editor.click("Well-known endpoints");
  });
});

test("by keyboard alone: add a dump, write, apply, compare, and reach panels and menus", async (t) => {
  const editor = await site.open(t, { link: { query: "" } });
  const { page } = editor;
  const { keyboard } = page;
  const hasFocus = (target) => target.evaluate((element) => element === document.activeElement);
  const tabTo = async (target, key = "Tab") => {
    for (let presses = 0; !(await hasFocus(target)); presses++) {
      assert.ok(presses < 40, `${key} does not reach ${target}`);
      await keyboard.press(key);
    }
  };

  await tabTo(editor.query);
  await keyboard.insertText(OPTIONAL_QUERY);
  await tabTo(page.getByRole("tab", { name: "Findings" }));
  await keyboard.press("ArrowRight");
  const picked = page.waitForEvent("filechooser");
  await tabTo(editor.button("Add files…"));
  await keyboard.press("Enter");
  await (await picked).setFiles({ name: "books.ttl", mimeType: "text/turtle", buffer: Buffer.from(books()) });
  await editor.messages.getByText("Counted books.ttl").waitFor();

  await tabTo(page.getByRole("tab", { name: "Statistics" }), "Shift+Tab");
  await keyboard.press("ArrowLeft");
  await editor.advice.getByText("Proven on this data").waitFor();
  await tabTo(editor.button("Apply").first());
  await keyboard.press("Enter");
  assert.doesNotMatch(await editor.text(), /OPTIONAL/);
  assert.ok(await hasFocus(editor.query));

  await tabTo(editor.button("Compare"));
  await keyboard.press("Enter");
  assert.match(await editor.outcome(), /Same answers/);

  await tabTo(editor.button("Theme"), "Shift+Tab");
  await keyboard.press("Enter");
  await page.getByRole("menu").waitFor();
  await keyboard.press("End");
  await keyboard.press("Enter");
  assert.equal(await page.locator("html").getAttribute("data-theme"), "dark");
  assert.ok(await hasFocus(editor.button("Theme")));
});
