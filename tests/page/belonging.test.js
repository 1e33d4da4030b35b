// Every result belongs to the text and the target that it was made for.
import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { createAdvisor } from "sparql-advisor";
import { asTurtle, generateUniversity, QUERIES } from "../learn/university.js";
import { books, OPTIONAL_QUERY, SLOW_QUERY } from "../package/support.js";
import { startStore } from "../support/stores.js";
import { slowOnFilters, startSite } from "./support.js";

const OTHER_QUERY = "SELECT ?book ?title { ?book <http://example.org/title> ?title } LIMIT 3";
const ELSEWHERE = "http://127.0.0.1:9/never-asked";

let site, store;
before(
  async () =>
    ([site, store] = await Promise.all([startSite(), startStore("oxigraph", { data: books(), format: "ttl" })])),
);
after(() => Promise.all([site.stop(), store.stop()]));

const markOf = (editor) => editor.page.getByRole("note");
const marked = (editor, difference) => markOf(editor).filter({ hasText: difference }).waitFor();
const unmarked = (editor) => markOf(editor).waitFor({ state: "detached" });
const idle = (editor) => editor.button("Cancel").waitFor({ state: "detached" });

async function openHarvested(t, query) {
  const endpoint = await slowOnFilters(t, store);
  const editor = await site.open(t, { link: { query, endpoint: endpoint.url } });
  await editor.show("Statistics");
  await editor.choose("Harvest from the endpoint", "Full");
  await editor.advice.getByText("harvested", { exact: true }).waitFor();
  await editor.dismissMessages();
  return { editor, endpoint };
}

test("Tune's winner", async (t) => {
  const { editor, endpoint } = await openHarvested(t, SLOW_QUERY);
  const headline = editor.advice.getByRole("heading", { name: /× faster/ });
  const useFastest = editor.button("Use the fastest");
  await editor.tune();
  await headline.waitFor();

  await t.test("is not offered for a pasted query, and comes back on undo", async () => {
    await editor.write(OTHER_QUERY);
    await marked(editor, "an earlier text");
    assert.deepEqual([await headline.count(), await useFastest.count()], [0, 0]);
    await editor.click("Undo");
    await headline.waitFor();
    assert.equal(await markOf(editor).count(), 0);
  });

  await t.test("does not overwrite a text that changes just before the click", async () => {
    await useFastest.evaluate((button) => {
      document.querySelector(".cm-content").cmTile.root.view.dispatch({ changes: { from: 0, insert: "# mine\n" } });
      button.click();
    });
    assert.equal(await editor.text(), `# mine\n${SLOW_QUERY}`);
    await editor.write(SLOW_QUERY);
  });

  await t.test("stays in view once it is used", async () => {
    await useFastest.click();
    assert.doesNotMatch(await editor.text(), /FILTER \(STR/);
    await editor.advice.getByText("In the editor").first().waitFor();
    assert.deepEqual(
      [await headline.count(), await markOf(editor).count(), await useFastest.isDisabled()],
      [1, 0, true],
    );
    await editor.click("Undo");
  });

  await t.test("is outdated by another engine, other statistics, other graphs or credentials", async () => {
    await editor.page.getByLabel("Engine").selectOption("jena");
    await marked(editor, "another engine");
    await editor.page.getByLabel("Engine").selectOption("oxigraph");
    const useStatistics = async (isUsed) => {
      await editor.show("Statistics");
      await editor.advice.getByRole("checkbox").setChecked(isUsed);
      await editor.show("Tuning");
    };
    await useStatistics(false);
    await marked(editor, "other statistics");
    await useStatistics(true);
    await unmarked(editor);
    const setUp = async (change) => {
      await editor.click("Endpoint settings");
      await change();
      await editor.click("Done");
    };
    await setUp(() => editor.page.getByLabel("Default graphs").fill("urn:other"));
    await marked(editor, "another target and other statistics");
    await setUp(() => editor.page.getByLabel("Default graphs").fill(""));
    await unmarked(editor);
    await setUp(() => editor.page.getByRole("combobox", { name: "Credentials" }).selectOption("bearer"));
    await marked(editor, "another target");
    await setUp(() => editor.page.getByRole("combobox", { name: "Credentials" }).selectOption("none"));
    await unmarked(editor);
  });

  await t.test("outlasts the tuning of another text", async () => {
    await editor.write(OTHER_QUERY);
    await editor.tune();
    await editor.write(SLOW_QUERY);
    await editor.advice.getByRole("list", { name: "Candidates" }).getByText("Fastest").first().waitFor();
    assert.equal(
      JSON.parse(await editor.download(() => editor.choose("Export report", "JSON"))).original.query,
      SLOW_QUERY,
    );
  });

  await t.test("goes to a tab of its own if the text changed during the race", async () => {
    const [release] = await Promise.all([endpoint.hold(), editor.click("Explain and tune")]);
    await editor.write("ASK {}");
    await marked(editor, "The running job is for an earlier text");
    release();
    await marked(editor, "The last result is for an earlier text");
    await editor.click("Show it");
    await headline.waitFor();
    assert.equal(await useFastest.count(), 0);
    await editor.click("Open in a tab");
    assert.match(await editor.text(), /person7/);
    assert.equal(await editor.page.getByLabel("Endpoint URL").inputValue(), endpoint.url);
    await editor.click("Shared query");
    assert.equal(await editor.text(), "ASK {}");
  });
});

test("each panel's result", async (t) => {
  const { editor, endpoint } = await openHarvested(t, SLOW_QUERY);
  const { output } = editor;
  const inPanel = (panel, button) => editor.show(panel).then(() => editor.click(button));
  const panels = {
    Comparison: [() => editor.click("Compare"), editor.button("Use the rewrite")],
    Template: [
      async () => {
        await editor.show("Template");
        await output.getByLabel("?title").check();
        await output.getByLabel("Values to sample").fill("2");
        await editor.click("Measure");
      },
      output.getByRole("table", { name: "Formulations" }),
    ],
    Paging: [() => inPanel("Paging", "Get the first page"), editor.button("Next")],
    Federation: [() => inPanel("Federation", "Ask the sources"), output.getByText("Up", { exact: true })],
  };
  for (const [panel, [start, result]] of Object.entries(panels)) {
    await t.test(`${panel} follows the text and the target`, async () => {
      const [release] = await Promise.all([endpoint.hold(), start()]);
      await editor.write(OTHER_QUERY);
      release();
      await marked(editor, "The last result is for an earlier text");
      assert.equal(await result.count(), 0);
      await editor.write(SLOW_QUERY);
      await result.waitFor();
      await editor.setEndpoint(ELSEWHERE);
      await result.waitFor({ state: "detached" });
      await editor.setEndpoint(endpoint.url);
      await result.waitFor();
    });
  }

  await t.test("an outdated page cannot be turned", async () => {
    await editor.show("Paging");
    await output.getByLabel("Items a page").fill("2");
    await marked(editor, "other settings");
    await editor.click("Get the first page");
    await editor.outcome();
    await editor.write(OTHER_QUERY);
    await editor.click("Show it");
    assert.equal(await editor.button("Next").isDisabled(), true);
  });

  await t.test("Results stay in view, under a mark", async () => {
    await editor.click("Run");
    assert.match(await editor.outcome(), /^3 rows/);
    await editor.write(SLOW_QUERY);
    await editor.setEndpoint(ELSEWHERE);
    await marked(editor, "an earlier text and another target");
    assert.ok((await editor.outcome()).includes(`on ${endpoint.url}`));
    await editor.setEndpoint(endpoint.url);
    await editor.write(OTHER_QUERY);
    await unmarked(editor);
  });

  await t.test("the inference probe follows the target alone", async () => {
    const rules = editor.advice.getByText("Each rule", { exact: true });
    await editor.choose("Harvest from the endpoint", "Inference");
    await editor.write("ASK {}");
    await rules.waitFor();
    await editor.setEndpoint(ELSEWHERE);
    await editor.advice.getByRole("note").getByText("another target").waitFor();
    assert.equal(await rules.count(), 0);
  });
});

test("a pruning suggestion is applied to its own text only", async (t) => {
  const editor = await site.open(t, { link: { query: QUERIES[1].query } });
  await editor.add("university.ttl", asTurtle(generateUniversity(3)));
  await editor.show("Pruning");
  await editor.click("Learn from a sample");
  await editor.button("Apply", editor.output).first().waitFor();
  await editor.write(OTHER_QUERY);
  await editor.click("Show it");
  assert.equal(await editor.button("Time it", editor.output).first().isDisabled(), true);
  assert.equal(await editor.button("Apply", editor.output).count(), 0);
  await editor.click("Undo");
  await editor.click("Apply", editor.output);
  await editor.output.getByText("In the editor").waitFor();
  await editor.page.getByLabel("Run on").selectOption("sample");
  await marked(editor, "another target");
});

test("verdicts and counter-examples stay with the endpoint that gave them", async (t) => {
  const endpoint = await slowOnFilters(t, store);
  const editor = await site.open(t, {
    link: { query: OPTIONAL_QUERY.replaceAll("title", "note"), endpoint: endpoint.url },
  });
  const counterExample = editor.advice.getByRole("table", { name: "Counter-example" });
  const [release] = await Promise.all([endpoint.hold(), editor.click("Probe the endpoint for proofs")]);
  await editor.setEndpoint(ELSEWHERE);
  release();
  await editor.messages.getByText(/^For an earlier text or target: .* 1 refuted/).waitFor();
  await editor.button("Probe the endpoint for proofs").waitFor();
  assert.equal(await counterExample.count(), 0);
  await editor.setEndpoint(endpoint.url);
  await counterExample.waitFor();
});

test("a proof leaves the findings as soon as the target changes", async (t) => {
  const editor = await site.open(t, { link: { query: OPTIONAL_QUERY } });
  await editor.add("books.ttl", books());
  await editor.advice.getByText("Proven on this data").waitFor();
  const shown = await editor.page.getByLabel("Run on").evaluate(async (select) => {
    select.value = "sample";
    select.dispatchEvent(new Event("change", { bubbles: true }));
    await new Promise((drawn) => setTimeout(drawn));
    return document.querySelector(".side").textContent;
  });
  assert.doesNotMatch(shown, /Proven on this data/);
});

test("a harvest is not given to a tab that has left its endpoint, nor used for other graphs", async (t) => {
  const endpoint = await slowOnFilters(t, store);
  const editor = await site.open(t, { link: { query: OPTIONAL_QUERY, endpoint: endpoint.url } });
  const harvest = editor.advice.getByRole("checkbox", { name: "127.0.0.1" });
  await editor.show("Statistics");
  const [release] = await Promise.all([endpoint.hold(), editor.choose("Harvest from the endpoint", "Full")]);
  await editor.page.getByLabel("Run on").selectOption("sample");
  release();
  assert.equal(await harvest.isChecked(), false);
  await editor.setEndpoint(endpoint.url);
  assert.equal(await editor.page.getByLabel("Engine").inputValue(), "");

  await harvest.check();
  await (await editor.finding("redundant-optional")).getByText("Proven on this data").waitFor();
  await editor.click("Endpoint settings");
  await editor.page.getByLabel("Default graphs").fill("urn:other");
  await editor.click("Done");
  await editor.advice.getByText("counted other graphs").waitFor();
  assert.equal(await editor.advice.getByText("Proven on this data").count(), 0);
});

test("a job keeps its own tab's statistics when another tab is shown", async (t) => {
  const endpoint = await slowOnFilters(t, store);
  const { statistics } = await (await createAdvisor()).profile([{ source: books() }], { endpoint: endpoint.url });
  const editor = await site.open(t, { link: { name: "Books", query: SLOW_QUERY, endpoint: endpoint.url } });
  await editor.add("void.ttl", statistics);
  await editor.click("New tab");
  await editor.page.getByLabel("Run on").selectOption("sample");
  await editor.click("Books");
  await editor.button("Compare").evaluate((compare) => {
    compare.click();
    [...document.querySelectorAll(".query-tabs .name")].at(-1).click();
  });
  await idle(editor);
  await editor.output.getByText("Measure a rewrite").waitFor();
  await editor.click("Books");
  assert.match(await editor.outcome(), /× faster.*Same answers/s);
});
