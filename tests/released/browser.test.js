// What the released page stored and shared, and the released widget's attributes, in the current build.
import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { mock, passOn } from "../endpoint/mocks.js";
import { root, serveFolder } from "../package/support.js";
import { CORS, startSite, textsOf } from "../page/support.js";
import { startStore } from "../support/stores.js";
import { writeStorage } from "./storage.js";
import { fixture, jsonFixture, TITLES } from "./support.js";

let site, store;
before(
  async () =>
    ([site, store] = await Promise.all([
      startSite(),
      startStore("oxigraph", { data: fixture("books.ttl"), format: "ttl" }),
    ])),
);
after(() => Promise.all([site.stop(), store.stop()]));

const watchStore = (t) =>
  mock(t, async (response, request) => {
    const { status, type, body } = await passOn(store, request);
    response.writeHead(status, { ...CORS, "Content-Type": type }).end(body);
  });

async function endpointShown(editor) {
  const valueOf = (label) => editor.page.getByLabel(label).inputValue();
  const linesOf = async (label) => (await valueOf(label)).split("\n").filter(Boolean);
  const bar = { url: await valueOf("Endpoint URL"), engine: await valueOf("Engine") };
  await editor.click("Endpoint settings");
  const graphs = { defaultGraphs: await linesOf("Default graphs"), namedGraphs: await linesOf("Named graphs") };
  const requests = { method: await valueOf("Method"), timeoutMs: 1000 * Number(await valueOf("Time-out")) };
  await editor.click("Done");
  return { ...bar, ...graphs, ...requests };
}

const DEFAULTS = { method: "", timeoutMs: 60_000, defaultGraphs: [], namedGraphs: [] };

test("the released page's records", async (t) => {
  const { url, seen } = await watchStore(t);
  const saved = jsonFixture("browser.json", url);
  const recordsOf = (kind) =>
    Object.values(saved.databases.find(({ stores }) => stores[kind]).stores[kind]).sort(
      (a, b) => a.created - b.created,
    );
  const [tabs, sources] = [recordsOf("tabs"), recordsOf("statistics")];
  const editor = await site.open(t, { prepare: (page) => page.evaluate(writeStorage, saved) });
  const { page } = editor;
  const provesOptional = async () =>
    (await editor.finding("redundant-optional")).getByText("Proven on this data").waitFor();

  await t.test("open on the tab that was active, with the edit that was not yet written", async () => {
    assert.deepEqual(
      await editor.tabNames(),
      tabs.map(({ name }) => name),
    );
    assert.equal(await editor.text(), "ASK { ?unsaved ?p ?o }");
  });

  await t.test("keep each tab's text, target, settings and choice of statistics", async () => {
    await editor.show("Statistics");
    const list = editor.advice.getByRole("list", { name: "Statistics for this tab" });
    for (const { name, query, target, endpoint, engine = "", statistics } of tabs) {
      await editor.click(name);
      if (name !== "Beside") assert.equal(await editor.text(), query);
      assert.equal(await page.getByLabel("Run on").inputValue(), target);
      if (target === "endpoint") assert.deepEqual(await endpointShown(editor), { ...DEFAULTS, ...endpoint, engine });
      const ticked = await textsOf(list, "label:has(:checked)");
      assert.deepEqual(
        ticked.toSorted(),
        statistics
          .map((id) => sources.find((source) => source.id === id)?.name ?? "The sample's statistics")
          .toSorted(),
      );
    }
    assert.equal(await list.getByRole("checkbox").count(), sources.length);
  });

  await t.test("keep the preferences", async () => {
    const stored = (name) => String(JSON.parse(saved.localStorage[`sparql-advisor.1.${name}`]));
    assert.equal(await page.locator("html").getAttribute("data-theme"), "dark");
    for (const side of ["width", "height"]) {
      assert.equal(
        await page.getByRole("separator", { name: `Editor ${side}` }).getAttribute("aria-valuenow"),
        stored(`editor-${side}`),
      );
    }
    await editor.click("Harvested");
    await editor.show("Tuning");
    assert.equal(await page.getByLabel("Search for at most").inputValue(), "600");
    await editor.show("Picture");
    assert.equal(await page.getByLabel("Draw").inputValue(), "graph");
  });

  await t.test("hold a harvest, a dump, a file and a schema that still work", async () => {
    await editor.click("Harvested");
    await provesOptional();
    await editor.click("Dump");
    await provesOptional();
    await editor.click("Run");
    assert.match(await editor.outcome(), /^60 rows/);
    await editor.click("Files");
    await provesOptional();
    await editor.show("Federation");
    await editor.output.getByRole("row", { name: "https://books.example/sparql" }).first().waitFor();
    await editor.write("SELECT * { ?book a <http://example.org/Work> }");
    await editor.finding("missing-inference");
    assert.deepEqual(seen, []);
  });

  await t.test("hold a partial harvest that resumes", async () => {
    await editor.click("Partial");
    await editor.show("Statistics");
    await editor.click("Resume");
    await editor.advice.getByText("partial", { exact: true }).waitFor({ state: "detached" });
    await provesOptional();
    const resumed = seen.splice(0).length;
    await editor.dismissMessages();
    await editor.show("Statistics");
    await editor.choose("Harvest from the endpoint", "Full");
    await editor.button("Dismiss").waitFor();
    const held = Object.keys(sources.find(({ resume }) => resume).resume.state.answers);
    assert.ok(
      held.length > 3 && resumed <= seen.length - held.length,
      `${resumed} requests, against ${seen.length} afresh with ${held.length} held`,
    );
  });
});

for (const { fragment, name, query, target, ...endpoint } of jsonFixture("links.json")) {
  test(`the released link “${name}” opens whole`, async (t) => {
    const editor = await site.open(t, { address: site.url + fragment });
    assert.deepEqual(
      [await editor.tabNames(), await editor.text(), await editor.page.getByLabel("Run on").inputValue()],
      [[name], query, target],
    );
    if (target === "endpoint") assert.deepEqual(await endpointShown(editor), { ...DEFAULTS, ...endpoint });
    else await editor.advice.getByText("Proven on this data").first().waitFor();
  });
}

test("each released attribute of the widget has its effect", async (t) => {
  const { url, seen } = await watchStore(t);
  const routes = {
    "/index.html": '<!doctype html><script type="module" src="/dist/widget/index.js"></script><textarea></textarea>',
    "/void.ttl": fixture("statistics/dump.ttl"),
  };
  const server = await serveFolder(root, { routes });
  const page = await site.browser.newPage();
  t.after(() => Promise.all([page.close(), server.stop()]));
  await page.goto(`${server.url}/index.html`);
  const widget = page.locator("sparql-advisor");

  /** Puts in a new widget, and gives its first report. Nobody enters the editor, so only `eager` can start it. */
  const reportWith = (attributes, query = TITLES) =>
    page.evaluate(
      ([attributes, query]) => {
        document.querySelector("sparql-advisor")?.remove();
        document.querySelector("textarea").value = query;
        const element = document.createElement("sparql-advisor");
        for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
        return new Promise((resolve, reject) => {
          element.addEventListener("sparql-advisor-report", ({ detail }) => resolve(detail));
          setTimeout(() => reject(new Error("The widget made no report.")), 60_000);
          document.body.append(element);
        });
      },
      [{ for: "textarea", eager: "", ...attributes }, query],
    );
  const rulesWith = async (attributes, query) =>
    (await reportWith(attributes, query)).report.findings.map(({ rule }) => rule);
  const isStarted = async () => assert.equal((await reportWith({})).query, TITLES);
  const vendorQuery = 'DEFINE sql:log-enable 2 SELECT * { ?s ?p "o" }';
  const effects = {
    for: isStarted,
    eager: isStarted,
    statistics: async () =>
      assert.ok((await rulesWith({ statistics: "/nowhere.ttl /void.ttl" })).includes("redundant-optional")),
    disable: async () =>
      assert.ok(
        !(await rulesWith({ statistics: "/void.ttl", disable: "plan, redundant-optional" })).includes(
          "redundant-optional",
        ),
      ),
    async dialect() {
      assert.ok(!(await rulesWith({}, vendorQuery)).includes("syntax"));
      assert.ok((await rulesWith({ dialect: "standard" }, vendorQuery)).includes("syntax"));
    },
    async engine() {
      await reportWith({ engine: "jena" });
      await widget.evaluate((element) => element.setAttribute("engine", "no-such-store"));
      await widget.getByText(/no-such-store/).waitFor();
    },
    async theme() {
      await reportWith({ theme: "dark" });
      assert.equal(await widget.evaluate((element) => getComputedStyle(element).colorScheme), "dark");
    },
    async endpoint() {
      await reportWith({ endpoint: url });
      await widget.getByRole("button", { name: "Get statistics" }).click();
      await widget.getByRole("button", { name: "Apply", exact: true }).first().waitFor();
      assert.ok(seen.length > 0);
    },
  };
  for (const name of jsonFixture("widget-attributes.json")) await t.test(name, () => effects[name]());
});
