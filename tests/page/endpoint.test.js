// The page against real servers: harvest, Verify, Tune, templates, paging, federation, credentials and failures.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { text as readText } from "node:stream/consumers";
import { after, before, test } from "node:test";
import { books, CLI, OPTIONAL_QUERY, SLOW_QUERY } from "../package/support.js";
import { startStore } from "../support/stores.js";
import { CORS, serveEndpoint, startSite } from "./support.js";

const PREFIX = "PREFIX : <http://example.org/>\n";

let site, store;
before(
  async () =>
    ([site, store] = await Promise.all([startSite(), startStore("oxigraph", { data: books(2000), format: "ttl" })])),
);
after(() => Promise.all([site.stop(), store.stop()]));

/** Stands before the real store. `intercept` answers a request in its place by returning true. */
async function proxy(t, intercept, cors = CORS) {
  const sparql = async (request, response) => {
    for (const [name, value] of Object.entries(cors)) response.setHeader(name, value);
    if (request.method === "OPTIONS") return response.end();
    const body = await readText(request);
    if (intercept(request, response, new URLSearchParams(body).get("query"))) return;
    const headers = { Accept: request.headers.accept, "Content-Type": "application/x-www-form-urlencoded" };
    const answer = await fetch(store.url, { method: "POST", headers, body });
    response.writeHead(answer.status, { "Content-Type": answer.headers.get("Content-Type") }).end(await answer.text());
  };
  return (await serveEndpoint(t, sparql)).url;
}

async function harvest(editor, kind) {
  await editor.dismissMessages();
  await editor.show("Statistics");
  await editor.choose("Harvest from the endpoint", kind);
  await editor.button("Dismiss").waitFor();
}

test("with only an endpoint's URL", async (t) => {
  const editor = await site.open(t, { link: { query: OPTIONAL_QUERY, endpoint: store.url } });

  await t.test("a quick harvest counts the query's terms, which proves its rewrite", async () => {
    await harvest(editor, "Quick");
    assert.equal(await editor.page.getByLabel("Engine").inputValue(), "oxigraph");
    await (await editor.finding("redundant-optional")).getByText("Proven on this data").waitFor();
  });

  await t.test("a full harvest takes its place", async () => {
    await harvest(editor, "Full");
    await editor.advice.getByText("7,000 triples").waitFor();
    assert.equal(
      await editor.advice.getByRole("list", { name: "Statistics for this tab" }).getByRole("checkbox").count(),
      1,
    );
  });

  await t.test("the picture shows estimates before and after, and leads to the text", async () => {
    await editor.write(SLOW_QUERY);
    await editor.show("Picture");
    const before = editor.output.getByRole("table", { name: "Before the rewrite" });
    assert.match(
      await before
        .getByRole("row", { name: /:author/ })
        .first()
        .innerText(),
      /2K/,
    );
    assert.match(
      await editor.output
        .getByRole("table", { name: "After the rewrite" })
        .getByRole("row", { name: /person7/ })
        .innerText(),
      /\b100\b/,
    );
    await before.getByRole("button", { name: /FILTER/ }).focus();
    assert.match(await editor.spotlight(), /STR\(\?author\)/);
  });

  await t.test("Tune plots its runs, and its report can be exported", async () => {
    await editor.tune();
    await editor.advice.getByRole("img", { name: /Plot of the runs\. Original: \d/ }).waitFor();
    const report = JSON.parse(await editor.download(() => editor.choose("Export report", "JSON")));
    assert.equal(report.version, 1);
    assert.equal(report.original.rowCount, 100);
    assert.ok(report.candidates.some(({ query }) => !query.includes("FILTER")));
    // Which one wins is a matter of timing, which no test decides.
    const candidate = editor.advice.getByRole("list", { name: "Candidates" }).getByRole("listitem").first();
    await candidate.locator("summary").click();
    await editor.click("Use this", candidate);
    const text = await editor.text();
    assert.ok(report.candidates.some(({ query }) => query === text));
  });

  await t.test("a template is timed over given values", async () => {
    await editor.write(OPTIONAL_QUERY);
    await editor.show("Template");
    await editor.output.getByLabel("?book").check();
    await editor.output.getByLabel("Or your own").fill("<http://example.org/book1>\n<http://example.org/book2>\n");
    await editor.click("Measure");
    assert.match(await editor.outcome(), /Mean\tDeviation\tMinimum\tMaximum.*(\t[\d.,]+ m?s){4}.*2 values of \?book/s);
  });

  await t.test("pages follow each other, by OFFSET and by keyset", async () => {
    await editor.write(`${PREFIX}SELECT ?book ?title { ?book :author :person7 ; :title ?title } ORDER BY ?title`);
    await editor.show("Paging");
    await editor.output.getByRole("group", { name: "Items query" }).getByText("person7").waitFor();
    await editor.output.getByLabel("Items a page").fill("2");
    for (const keyset of [false, true]) {
      await editor.output.getByLabel("Keyset").setChecked(keyset);
      await editor.click("Get the first page");
      assert.deepEqual((await editor.outcome()).match(/Title \d+(?=\n)/g).slice(0, 2), ["Title 1007", "Title 1027"]);
      await editor.click("Next");
      await editor.output.getByText("Page 2:").waitFor();
      assert.deepEqual((await editor.output.getByRole("table").innerText()).match(/Title \d+/g), [
        "Title 1047",
        "Title 1067",
      ]);
    }
  });

  await t.test("the probe of its inference reports on each rule", async () => {
    await editor.show("Statistics");
    await editor.choose("Harvest from the endpoint", "Inference");
    await editor.advice.getByText("Each rule", { exact: true }).click();
    const rules = await editor.advice.getByRole("table", { name: "Entailment rules" }).innerText();
    assert.match(rules, /No data to tell/);
    assert.doesNotMatch(rules, /Inferred|Unknown/);
  });

  await t.test("its counts prove nothing about another endpoint", async () => {
    await editor.write(OPTIONAL_QUERY);
    await editor.show("Findings");
    await editor.advice.getByText("Proven on this data").waitFor();
    await editor.setEndpoint("http://127.0.0.1:9/never-asked");
    await editor.advice.getByText("counted on other endpoints").waitFor();
    await editor.advice.getByText("Proven on this data").waitFor({ state: "detached" });
  });
});

test("Verify confirms a publisher's true claim, and refutes a false one with a counter-example", async (t) => {
  const editor = await site.open(t, { link: { query: OPTIONAL_QUERY, endpoint: store.url } });
  const partition = (name) => `[ void:property :${name} ; void:triples 2000 ; void:distinctSubjects 2000 ]`;
  await editor.add(
    "void.ttl",
    `@prefix void: <http://rdfs.org/ns/void#> . @prefix : <http://example.org/> .
    :data a void:Dataset ; void:classPartition [ void:class :Book ; void:entities 2000 ;
      void:propertyPartition ${partition("title")}, ${partition("note")} ] .`,
  );
  let finding = await editor.finding("redundant-optional");
  await finding.getByText("Not proven yet").waitFor();
  await editor.click("Verify", finding);
  await finding.getByText("Verified on this data").waitFor();

  await editor.write(OPTIONAL_QUERY.replaceAll("title", "note"));
  finding = await editor.finding("redundant-optional");
  await finding.getByText("Not proven yet").waitFor();
  await editor.click("Verify", finding);
  assert.match(await editor.advice.getByRole("table", { name: "Counter-example" }).innerText(), /:book\d*[02468]\b/);
  await finding.waitFor({ state: "detached" });
});

test("a Tune and a harvest that are cancelled keep what they had, and the harvest resumes", async (t) => {
  let isHanging;
  let onHang;
  const hung = () => new Promise((resolve) => (onHang = resolve));
  const endpoint = await proxy(t, (_request, _response, query) => isHanging(query) && (onHang(), true));
  const editor = await site.open(t, { link: { query: SLOW_QUERY, endpoint } });

  let originals = 0;
  isHanging = (query) => (originals += Number(query === SLOW_QUERY)) > 1;
  await Promise.all([hung(), editor.click("Explain and tune")]);
  await editor.advice.getByRole("img", { name: /Plot of the runs\. Original: \d/ }).waitFor();
  await editor.messages.getByRole("progressbar").waitFor();
  await editor.click("Cancel");
  assert.match(await editor.outcome(editor.advice), /Stopped early/);

  isHanging = (query) => /example\.org\/note/.test(query);
  await editor.show("Statistics");
  await Promise.all([hung(), editor.choose("Harvest from the endpoint", "Full")]);
  await editor.click("Cancel");
  await editor.advice.getByText("partial", { exact: true }).waitFor();
  isHanging = () => false;
  await editor.click("Resume");
  await editor.advice.getByText("harvested", { exact: true }).waitFor();
  await editor.advice.getByText("7,000 triples").waitFor();
});

test("credentials go to their endpoint alone, and are neither stored nor shared", async (t) => {
  const seen = [];
  const guard = (request, response) => {
    seen.push(request.headers.authorization);
    return !request.headers.authorization && response.writeHead(401).end();
  };
  const [endpoint, other] = [await proxy(t, guard), await proxy(t, guard)];
  const editor = await site.open(t, { link: { query: "ASK {}" } });
  const run = async () => {
    await editor.click("Run");
    return editor.outcome();
  };

  await editor.setEndpoint(endpoint.replace("//", "//ada:s3cr%40t@"));
  assert.match(await run(), /true/);
  assert.equal(seen.at(-1), `Basic ${btoa("ada:s3cr@t")}`);

  await editor.click("Endpoint settings");
  await editor.page.getByRole("combobox", { name: "Credentials" }).selectOption("bearer");
  await editor.page.getByLabel("Token", { exact: true }).fill("s3cr-token");
  await editor.click("Done");
  await run();
  assert.equal(seen.at(-1), "Bearer s3cr-token");

  await editor.click("Share");
  const kept = await editor.page.getByLabel("Link").inputValue();
  await editor.click("Done");
  const stored = JSON.stringify(await editor.page.context().storageState({ indexedDB: true }));
  assert.ok(stored.includes(endpoint));
  assert.doesNotMatch(kept + stored + (await editor.page.evaluate(() => JSON.stringify(sessionStorage))), /s3cr/);

  await editor.setEndpoint(other);
  assert.match(await run(), /401/);
  assert.equal(seen.at(-1), undefined);
});

test("an endpoint without CORS is explained, and works under `sparql-advisor serve`", async (t) => {
  const endpoint = await proxy(t, () => false, {});
  const direct = await site.open(t, { link: { query: SLOW_QUERY, endpoint } });
  await direct.click("Run");
  assert.match(await direct.outcome(), /CORS.*sparql-advisor serve/s);

  const server = spawn(process.execPath, [CLI, "serve", "--port", "0", "--endpoint", endpoint]);
  t.after(() => server.kill());
  const relayed = await site.open(t, { address: String(await once(server.stdout, "data")).trim() });
  await relayed.page.getByText(`relayed to ${endpoint}`).waitFor();
  await relayed.write(SLOW_QUERY);
  await relayed.click("Run");
  assert.match(await relayed.outcome(), /^100 rows/);
});

test("federation names each pattern's source, its rows, and a source that is down", async (t) => {
  const names = `@prefix : <http://example.org/> . :person7 :name "Seven" . :person8 :name "Eight" .`;
  const people = await startStore("oxigraph", { data: names, format: "ttl" });
  t.after(people.stop);
  const query = `${PREFIX}SELECT ?book { ?book :author ?author . ?author :name "Seven" }`;
  const editor = await site.open(t, { link: { query, endpoint: store.url } });
  await harvest(editor, "Full");
  await editor.add("people.ttl", names);
  await editor.show("Federation");
  await editor.output.getByLabel("The endpoint that serves people.ttl").fill(people.url);
  await editor.page.keyboard.press("Tab");
  const federated = editor.output.getByRole("group", { name: "Federated query" });
  await federated.getByText(`SERVICE <${people.url}>`).waitFor();
  assert.ok((await federated.innerText()).includes(`SERVICE <${store.url}>`));

  await editor.click("Ask the sources");
  assert.match(
    await editor.output.getByRole("table", { name: "Provenance" }).getByRole("row", { name: people.url }).innerText(),
    /:name.*\t1\t/s,
  );
  assert.equal(await editor.output.getByText("Up", { exact: true }).count(), 2);

  await editor.output.getByText("Options", { exact: true }).click();
  await editor.output.getByLabel("look up the values").check();
  await editor.click("Ask the sources");
  await federated.getByText("VALUES ?author { :person7 }").waitFor();
  assert.match(await editor.output.getByRole("list", { name: "Assumptions" }).innerText(), /looked up/);

  await people.stop();
  await editor.click("Ask the sources");
  assert.ok((await editor.output.getByRole("alert").innerText()).includes(people.url));
  await editor.output.getByRole("row", { name: people.url }).getByText("Down", { exact: true }).waitFor();
});
