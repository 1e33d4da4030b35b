import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { request } from "node:http";
import { join } from "node:path";
import { after, test } from "node:test";
import { gzipSync } from "node:zlib";
import axe from "axe-core";
import { createAdvisor } from "sparql-advisor";
import { proxy } from "../endpoint/mocks.js";
import { books, BROKEN_QUERY, bundle, OPTIONAL_QUERY, root, serveFolder, SLOW_QUERY } from "../package/support.js";
import { slowOnFilters } from "../page/support.js";
import { launchBrowser } from "../support/browser.js";
import { startStore } from "../support/stores.js";

const STRICT = "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; connect-src 'self'; form-action 'self'";
const SCRIPT = '<script type="module" src="/dist/widget/index.js"></script>';
const HOSTILE = "<img src=x onerror=alert(1)>";

const { statistics } = await (await createAdvisor()).profile([{ source: books() }]);
const browser = await launchBrowser();
const store = await startStore("oxigraph", { data: books(), format: "trig" });
after(() => Promise.all([browser.close(), store.stop()]));

const documentWith = (body) =>
  `<!doctype html><html lang="en"><title>Query</title>${SCRIPT}<main><h1>Query</h1>${body}</main></html>`;
const formWith = (attributes) =>
  documentWith(`<form action="/sent.html"><label>Query <textarea id="query" name="query" rows="8" cols="40"></textarea></label>
    <sparql-advisor for="#query" ${attributes}></sparql-advisor><input type="submit" value="Send"></form>`);

/** A route that hands requests to a store, so that it has the page's origin. */
const relayTo = (url) => (incoming, outgoing) => {
  const headers = { ...incoming.headers, host: new URL(url).host };
  const target = url + new URL(incoming.url, url).search;
  const relayed = request(target, { method: incoming.method, headers }, (answer) =>
    answer.pipe(outgoing.writeHead(answer.statusCode, answer.headers)),
  );
  incoming.pipe(relayed.on("error", () => outgoing.destroy()));
};

async function open(t, html, { routes, headers, path = "/index.html", ...options } = {}) {
  const all = {
    "/index.html": html,
    "/void.ttl": statistics,
    "/sent.html": "Sent",
    "/sparql": relayTo(store.url),
    ...routes,
  };
  const server = await serveFolder(root, { routes: all, headers });
  const page = await browser.newPage(options);
  const problems = [];
  page.on("pageerror", (error) => problems.push(error.message));
  page.on("console", (message) => /Content Security Policy/.test(message.text()) && problems.push(message.text()));
  // YASGUI asks public sites for prefixes and fonts.
  await page.route(
    (url) => url.hostname !== "127.0.0.1",
    (route) => route.abort(),
  );
  t.after(() => Promise.all([page.close(), server.stop()]));
  await page.goto(server.url + path);
  const widget = page.locator("sparql-advisor");
  const button = (name) => widget.getByRole("button", { name, exact: true }).first();
  const applyOptional = () =>
    widget
      .getByRole("listitem")
      .filter({ hasText: "redundant-optional" })
      .getByRole("button", { name: "Apply" })
      .click();
  return { page, server, widget, button, applyOptional, problems, area: page.locator("textarea#query") };
}

test("loads at most 30 kB until it is used, and sends nothing until it is asked", async (t) => {
  const { server, button, area } = await open(t, formWith('endpoint="/sparql" statistics="/void.ttl"'));
  await button("Check the query").waitFor();
  const loaded = server.requests.filter((path) => !/\.(html|ico)$/.test(path));
  assert.ok(loaded.length > 0 && loaded.every((path) => path.endsWith(".js")), loaded.join());
  assert.ok(loaded.reduce((sum, path) => sum + gzipSync(readFileSync(join(root, path))).length, 0) <= 30_000);
  await area.fill(OPTIONAL_QUERY);
  await button("Tune").waitFor();
  assert.deepEqual(
    server.requests.filter((path) => /sparql$|profiler\.wasm/.test(path)),
    [],
  );
});

test("applies and undoes a rewrite in a textarea, under a strict Content-Security-Policy", async (t) => {
  const { page, button, applyOptional, area, problems } = await open(t, formWith('statistics="/void.ttl"'), {
    headers: { "Content-Security-Policy": STRICT },
  });
  await area.fill(OPTIONAL_QUERY);
  await applyOptional();
  assert.doesNotMatch(await area.inputValue(), /OPTIONAL/);
  await button("Undo").click();
  assert.equal(await area.inputValue(), OPTIONAL_QUERY);
  await page.keyboard.press("Control+z");
  assert.doesNotMatch(await area.inputValue(), /OPTIONAL/);
  assert.equal(await page.locator("section").evaluate((panel) => getComputedStyle(panel).borderTopStyle), "solid");
  assert.deepEqual([problems, page.workers().length], [[], 1]);
});

test("works without a worker where the page demands Trusted Types", async (t) => {
  const headers = { "Content-Security-Policy": `${STRICT}; require-trusted-types-for 'script'` };
  const { page, widget, area } = await open(t, formWith(""), { headers });
  await area.fill(BROKEN_QUERY);
  await widget.getByText("1 error").waitFor();
  assert.equal(page.workers().length, 0);
});

test("follows a script that sets the text, and never applies a rewrite of older text", async (t) => {
  const { widget, button, area } = await open(t, formWith('statistics="/void.ttl"'));
  await area.fill(SLOW_QUERY);
  await button("Apply all proven").evaluate((apply, text) => {
    document.querySelector("#query").value = text;
    apply.click();
  }, BROKEN_QUERY);
  await widget.getByText("1 error").waitFor();
  assert.equal(await area.inputValue(), BROKEN_QUERY);
});

test("gets statistics from the endpoint, and tunes there", async (t) => {
  const { widget, button, area } = await open(t, formWith('endpoint="/sparql"'));
  await area.fill(SLOW_QUERY);
  await button("Get statistics").click();
  await button("Apply all proven").waitFor();
  await button("Tune").click();
  await widget.getByRole("row", { name: /^Your query \d/ }).waitFor({ timeout: 120_000 });
  assert.ok((await widget.getByRole("row").count()) > 2);
});

test("from the URL alone, Tune gives the cause early, then the faster query, and keeps its counts", async (t) => {
  const endpoint = await slowOnFilters(t, store);
  const { page, widget, button, area } = await open(t, formWith(`endpoint="${endpoint.url}"`));
  await area.fill(SLOW_QUERY);
  await button("Tune").click();
  await widget.locator(".cause").waitFor({ timeout: 120_000 });
  assert.equal(await widget.getByRole("table").count(), 0);
  await button("Use the fastest").waitFor({ timeout: 120_000 });
  await widget.locator(".cause").getByRole("button", { name: "Line 5" }).click();
  assert.match(
    await area.evaluate(({ value, selectionStart, selectionEnd }) => value.slice(selectionStart, selectionEnd)),
    /STR\(\?author\)/,
  );
  assert.deepEqual(
    await page.evaluate((url) => Object.keys(sessionStorage).map((key) => key.includes(url)), endpoint.url),
    [true],
  );
});

test("when nothing is faster, Tune gives the cause and what could be given up", async (t) => {
  const { widget, button, area } = await open(t, formWith('endpoint="/sparql"'));
  await area.fill("PREFIX : <http://example.org/>\nSELECT * { ?a :title ?b . ?c :title ?d }");
  await button("Tune").click();
  await widget.getByRole("table").waitFor({ timeout: 180_000 });
  assert.match(await widget.locator(".tuning").innerText(), /The size of the answer.*could give up.*LIMIT/s);
});

test("Tune's result belongs to the text and the settings that it was made for", async (t) => {
  const endpoint = await slowOnFilters(t, store);
  const html = formWith(`endpoint="${endpoint.url}" statistics="/void.ttl"`).replace(
    "<label>",
    '<input name="default-graph-uri"><label>',
  );
  const { page, widget, button, area } = await open(t, html);
  const [table, graph] = [widget.getByRole("table"), page.locator("[name=default-graph-uri]")];
  await area.fill(SLOW_QUERY);
  const [release] = await Promise.all([endpoint.hold(), button("Tune").click()]);
  await area.fill(BROKEN_QUERY);
  await widget.getByText("1 error").waitFor();
  release();
  await widget.getByText("For an earlier text").waitFor({ timeout: 120_000 });
  assert.equal(await table.count(), 0);

  await area.fill(SLOW_QUERY);
  await button("Use the fastest").evaluate((use) => {
    document.querySelector("[name=default-graph-uri]").value = "urn:other";
    use.click();
  });
  assert.equal(await area.inputValue(), SLOW_QUERY);
  assert.equal(await table.count(), 0);
  await widget.getByText("nothing was applied").waitFor();

  await graph.fill("");
  await button("Use the fastest").click();
  await widget.getByText("The fastest is in the editor").waitFor();
  assert.doesNotMatch(await area.inputValue(), /STR/);
  await button("Undo").click();
  await button("Use the fastest").waitFor();
});

test("what the endpoint said about an earlier text is marked as such", async (t) => {
  const endpoint = await slowOnFilters(t, store);
  const { widget, button, area } = await open(t, formWith(`endpoint="${endpoint.url}"`));
  await area.fill(OPTIONAL_QUERY);
  const [release] = await Promise.all([endpoint.hold(), button("Get statistics").click()]);
  await area.fill(BROKEN_QUERY);
  await widget.getByText("1 error").waitFor();
  release();
  await button("Cancel").waitFor({ state: "detached" });
  assert.match(await widget.locator(".notice").innerText(), /^For an earlier text: \w/);
});

test("a hanging endpoint can be cancelled", async (t) => {
  const { button, area } = await open(t, formWith('endpoint="/sparql"'), { routes: { "/sparql": () => undefined } });
  await area.fill(SLOW_QUERY);
  await button("Tune").click();
  await button("Cancel").click();
  await button("Tune").waitFor();
});

test("markup in a query and in an endpoint's error shows as text", async (t) => {
  const routes = {
    "/sparql": (_, response) => response.writeHead(400, { "Content-Type": "text/plain" }).end(`Bad ${HOSTILE}`),
  };
  const { widget, button, area } = await open(t, formWith('endpoint="/sparql" statistics="/void.ttl"'), { routes });
  await area.fill(OPTIONAL_QUERY.replace("café", `${HOSTILE} <a href="javascript:alert(1)">`));
  await widget.locator("summary").first().click();
  await widget.locator(".diff", { hasText: HOSTILE }).first().waitFor();
  await button("Tune").click();
  await widget.getByText(`Bad ${HOSTILE}`).first().waitFor();
  assert.equal(await widget.locator("img, a").count(), 0);
});

test("the form still works when the module or the statistics cannot be loaded", async (t) => {
  const missing = await open(t, formWith('statistics="/nowhere.ttl"'));
  await missing.area.fill(OPTIONAL_QUERY);
  await missing.widget.getByText(/nowhere\.ttl.*404/).waitFor();

  const { page, widget, area, problems } = await open(t, formWith(""), {
    routes: { "/dist/wasm/core.wasm": "not a module" },
  });
  await area.fill("ASK {}");
  await widget.getByText(/Could not load the WebAssembly module/).waitFor();
  await page.getByRole("button", { name: "Send" }).click();
  await page.waitForURL(/sent\.html\?query=ASK/);
  assert.deepEqual(problems, []);
});

test("statistics of the whole dataset prove nothing about a graph that the user names", async (t) => {
  const html = formWith('statistics="/void.ttl"').replace("<label>", '<input name="default-graph-uri"><label>');
  const { page, button, area } = await open(t, html);
  await area.fill(OPTIONAL_QUERY);
  await button("Apply").waitFor();
  await page.locator("[name=default-graph-uri]").fill("urn:other");
  await button("Apply").waitFor({ state: "detached" });
  await page.getByText("Loading…").waitFor({ state: "detached" });
  assert.equal(await button("Apply").count(), 0);
});

for (const theme of ["light", "dark"]) {
  test(`axe finds no violation in the ${theme} theme, and nothing overflows a phone`, async (t) => {
    const html = formWith(`endpoint="/sparql" statistics="/void.ttl" theme="${theme}"`);
    const { page, widget, button, area } = await open(t, html, { viewport: { width: 360, height: 900 } });
    await area.fill(SLOW_QUERY);
    await button("Tune").click();
    await widget.getByRole("table").waitFor({ timeout: 120_000 });
    await widget.locator("summary").first().press("Enter");
    await page.evaluate(axe.source);
    const { violations } = await page.evaluate(() => globalThis.axe.run("sparql-advisor"));
    assert.deepEqual(
      violations.map(({ id, nodes }) => [id, nodes[0].html]),
      [],
    );
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
  });
}

test("nothing overflows a phone with a wide font, long words or a failure in the table", async (t) => {
  const long = "w".repeat(120);
  const refuseFilters = async (response, request) =>
    /FILTER \(STR/.test(request.query) && response.writeHead(500, { "Content-Type": "text/plain" }).end(long);
  const failing = await proxy(t, store, refuseFilters);
  const html = formWith('endpoint="/sparql" statistics="/void.ttl"');
  const { page, widget, button, area } = await open(t, html, {
    routes: { "/sparql": relayTo(failing.url) },
    viewport: { width: 360, height: 900 },
  });
  await area.fill(SLOW_QUERY.replaceAll("?author", `?${long}`));
  await button("Tune").click();
  await widget.getByRole("table").waitFor({ timeout: 120_000 });
  await widget.locator("summary").first().click();
  for (const font of ["14px 'DejaVu Sans', Verdana, sans-serif", "bold 24px monospace", "40px serif"]) {
    const overflowing = await widget.evaluate((element, font) => {
      element.style.setProperty("--sparql-advisor-font", font);
      const parts = [...element.shadowRoot.querySelectorAll("*")];
      const isOutside = (part) => part.getBoundingClientRect().right > element.getBoundingClientRect().right + 1;
      return parts.filter(isOutside).map((part) => part.localName);
    }, font);
    assert.deepEqual(overflowing, [], font);
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360, font);
  }
});

test("attaches to CodeMirror 6", async (t) => {
  const editor = readFileSync(join(await bundle(join(root, "tests/package/editor-page.js")), "main.js"));
  const html = documentWith(
    '<div id="query"></div><sparql-advisor for="#query" statistics="/void.ttl"></sparql-advisor><script type="module" src="/editor.js"></script>',
  );
  const { page, applyOptional } = await open(t, html, { routes: { "/editor.js": editor } });
  await page.evaluate((query) => globalThis.openEditor(query, { withAdvisor: false }), OPTIONAL_QUERY);
  await page.locator(".cm-content").click();
  await applyOptional();
  assert.doesNotMatch(await page.evaluate(() => globalThis.view.state.doc.toString()), /OPTIONAL/);
});

test("attaches to YASGUI and follows its tabs", async (t) => {
  const build = "/node_modules/@zazuko/yasgui/build";
  const html =
    documentWith(`<link rel="stylesheet" href="${build}/yasgui.min.css"><script src="${build}/yasgui.min.js"></script>
    <div id="query"></div><sparql-advisor for="#query" statistics="/void.ttl"></sparql-advisor>`);
  const { page, widget, applyOptional } = await open(t, html);
  await page.evaluate((query) => {
    globalThis.yasgui = new globalThis.Yasgui(document.querySelector("#query"), {
      requestConfig: { endpoint: `${location.origin}/sparql` },
    });
    globalThis.yasgui.getTab().setQuery(query);
  }, OPTIONAL_QUERY);
  await page.locator(".yasqe .CodeMirror").click();
  await widget.getByRole("button", { name: "Apply" }).first().waitFor();
  await page.evaluate((query) => globalThis.yasgui.addTab(true).setQuery(query), BROKEN_QUERY);
  await widget.getByText("1 error").waitFor();
  await page.getByRole("tab").first().click();
  await applyOptional();
  const [first, second] = await page.evaluate(() =>
    Object.values(globalThis.yasgui._tabs).map((tab) => tab.getQuery()),
  );
  assert.doesNotMatch(first, /OPTIONAL/);
  assert.equal(second, BROKEN_QUERY);
});

test("works on the query form that Virtuoso serves", async (t) => {
  const virtuoso = await startStore("virtuoso", { data: books(), format: "trig" });
  t.after(() => virtuoso.stop());
  const form = await (await fetch(virtuoso.url, { headers: { Accept: "text/html" } })).text();
  const html = form.replace(
    "</textarea>",
    `$&${SCRIPT}<sparql-advisor for="#query" endpoint="/sparql" engine="virtuoso"></sparql-advisor>`,
  );
  const sparql = (incoming, outgoing) =>
    incoming.method === "GET" && incoming.url === "/sparql"
      ? outgoing.writeHead(200, { "Content-Type": "text/html" }).end(html)
      : relayTo(virtuoso.url)(incoming, outgoing);
  const { page, widget, button, area } = await open(t, "", { routes: { "/sparql": sparql }, path: "/sparql" });
  // The form comes with a query of its own, which Tune must not be given.
  await page.evaluate(() =>
    globalThis.document.addEventListener("sparql-advisor-report", ({ detail }) => (globalThis.analysed = detail.query)),
  );
  await area.fill(SLOW_QUERY);
  await page.waitForFunction((query) => globalThis.analysed === query, SLOW_QUERY);
  await button("Tune").click();
  await widget.getByRole("row", { name: /^Your query \d/ }).waitFor({ timeout: 120_000 });
  await button("Get statistics").click();
  await widget.locator("summary").first().click();
  // Virtuoso may cut a count short, so its counts may need an ASK to prove anything.
  if (await button("Verify on the endpoint").isVisible()) await button("Verify on the endpoint").click();
  await button("Apply").click();
  assert.doesNotMatch(await area.inputValue(), /STR/);
  await page.locator("form [type=submit]").first().click();
  await page.getByText("Title 187").waitFor();
});
