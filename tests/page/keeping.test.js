// What outlasts a reload, a second window, a link and the network.
import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { books, OPTIONAL_QUERY } from "../package/support.js";
import { answerWith, Editor, serveEndpoint, startSite } from "./support.js";

let site;
before(async () => (site = await startSite()));
after(() => site.stop());

test("tabs, their settings and the theme survive a reload", async (t) => {
  const editor = await site.open(t, { link: { name: "First", query: "ASK { ?first ?p ?o }" } });
  await editor.click("New tab");
  await editor.write("ASK { ?second ?p ?o }");
  await editor.setEndpoint("http://127.0.0.1:9/never-asked");
  await editor.button("Query").dblclick();
  await editor.page.getByLabel("Tab name").fill("Second");
  await editor.page.keyboard.press("Enter");
  await editor.choose("Theme", "Dark");
  await editor.reload();

  assert.deepEqual(await editor.tabNames(), ["First", "Second"]);
  assert.equal(await editor.text(), "ASK { ?second ?p ?o }");
  assert.equal(await editor.page.getByLabel("Endpoint URL").inputValue(), "http://127.0.0.1:9/never-asked");
  assert.equal(await editor.page.evaluate(() => getComputedStyle(document.documentElement).colorScheme), "dark");

  await editor.click("Close Second");
  assert.equal(await editor.text(), "ASK { ?first ?p ?o }");
  await editor.click("Reopen");
  assert.equal(await editor.text(), "ASK { ?second ?p ?o }");
});

test("a reload loses no keystroke whose write it cuts short", async (t) => {
  const editor = await site.open(t, { link: { query: "ASK {}" } });
  await editor.page.evaluate(() => void (IDBObjectStore.prototype.get = () => ({})));
  await editor.write("ASK { ?last ?p ?o }");
  await editor.reload();
  assert.equal(await editor.text(), "ASK { ?last ?p ?o }");
  assert.deepEqual(await editor.tabNames(), ["Shared query"]);
});

test("two windows", async (t) => {
  const one = await site.open(t, { link: { name: "Common", query: "ASK {}" } });
  const two = await Editor.open(one.page.context(), site.url);

  await t.test("keep each other's tabs and statistics", async () => {
    await two.click("New tab");
    await two.write(OPTIONAL_QUERY);
    await two.add("books.ttl", books());
    await one.write("ASK { ?one ?p ?o }");
    await one.button("Query").waitFor();
    await one.reload();
    assert.equal(await one.text(), "ASK { ?one ?p ?o }");
    await one.click("Query");
    await (await one.finding("redundant-optional")).getByText("Proven on this data").waitFor();
  });

  await t.test("keep both texts when they change one tab", async () => {
    await Promise.all([one.click("Common"), two.click("Common")]);
    await one.write("ASK { ?mine ?p ?o }");
    await two.textMatching(/\?mine/);
    await two.write("ASK { ?yours ?p ?o }");
    await one.messages.getByText("Your text is kept as “Common 2”").waitFor();
    await two.button("Common 2").waitFor();
    await Promise.all([one.reload(), two.reload()]);
    assert.deepEqual([await one.text(), await two.text()], ["ASK { ?mine ?p ?o }", "ASK { ?yours ?p ?o }"]);
  });
});

test("a share link carries the query in its fragment, and opening it sends nothing", async (t) => {
  const endpoint = await serveEndpoint(t, answerWith(["s"], []));
  const query = `# 100% café 😀 & more+\nSELECT * { ?secret ?p ?o SERVICE <${endpoint.url}> { ?o ?q ?r } }`;
  const sender = await site.open(t, { link: { query: "" } });
  await sender.write(query);
  await sender.setEndpoint(endpoint.url);
  await sender.click("Share");
  const link = await sender.page.getByLabel("Link").inputValue();
  assert.ok(link.startsWith(`${site.url}#v=1&`));

  const requests = [];
  const reader = await site.open(t, {
    address: link,
    onRequest: (request) => requests.push(`${request.method()} ${request.url().split("#")[0]}`),
  });
  assert.equal(await reader.text(), query);
  assert.equal(await reader.page.getByLabel("Endpoint URL").inputValue(), endpoint.url);
  await reader.button("Add statistics", reader.advice).waitFor();
  assert.ok(requests.includes(`GET ${site.url}`));
  assert.deepEqual(
    requests.filter((request) => !request.startsWith(`GET ${site.url}`) || request.includes("secret")),
    [],
  );
  assert.deepEqual(endpoint.requests, []);
  assert.equal(reader.page.url(), site.url);

  await reader.click("Run");
  assert.match(await reader.outcome(), /^0 rows/);
  assert.equal(endpoint.requests.length, 1);

  await reader.page.goto(`${site.url}#v=2&query=ASK{}`);
  assert.match(await reader.messages.getByRole("alert").innerText(), /newer version/);
  assert.equal(await reader.text(), query);
});

test("where storage is blocked, the page says so and works", async (t) => {
  const editor = await site.open(t, { link: { query: "" } });
  await editor.page.addInitScript(() => {
    IDBFactory.prototype.open =
      Storage.prototype.getItem =
      Storage.prototype.setItem =
        () => {
          throw new DOMException("Access is denied.", "SecurityError");
        };
  });
  await editor.reload();
  await editor.messages.getByText("your tabs may not survive a reload").waitFor();
  await editor.click("Try an example");
  await editor.advice.getByText("Proven on this data").waitFor();
});

// Last, since it stops the server.
test("after one visit under a sub-path, the page works offline, with parts that were never used", async (t) => {
  const editor = await site.open(t, { link: { query: OPTIONAL_QUERY }, serviceWorkers: "allow" });
  await editor.page.waitForFunction(() => navigator.serviceWorker.controller);
  assert.deepEqual(
    site.server.requests.filter((path) => !path.startsWith("/web/")),
    [],
  );
  site.server.stop();

  await editor.reload();
  await editor.add("books.ttl", books());
  await editor.advice.getByText("Proven on this data").waitFor();
  await editor.click("Run");
  assert.match(await editor.outcome(), /^200 rows/);
});
