// Redirects, headers, Digest, proxies and long waits.
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { createAdvisor } from "sparql-advisor";
import timers from "undici/lib/util/timers.js";
import { proxyFor } from "../../dist/runtime/proxy.js";
import { cli, JSON_TYPE, mock, ONE_ROW } from "./mocks.js";

const advisor = await createAdvisor();
const QUERY = "SELECT ?s { ?s ?p ?o }";
const answer = (response) => response.writeHead(200, JSON_TYPE).end(ONE_ROW);
const run = (url, settings, query = QUERY) => advisor.run({ endpoint: { url, ...settings }, query });

/** Redirects to a path that answers a request without a query with its service description. */
const moved = (t, status) =>
  mock(t, (response, { url, query }) => {
    if (url.startsWith("/sparql")) return response.writeHead(status, { Location: url.replace("sparql", "new") }).end();
    if (query?.includes("wrong")) return response.writeHead(400).end("No such function");
    if (query && !query.startsWith("DESCRIBE")) return answer(response);
    response.writeHead(200, { "Content-Type": "text/turtle" }).end(`<a:s> <a:p> "${query ? "answer" : "service"}" .`);
  });

for (const [status, method] of [
  [302, "GET"],
  [303, "GET"],
  [307, "POST"],
  [308, "POST"],
]) {
  test(`after a ${status}, queries go by ${method}`, async (t) => {
    const { url, seen } = await moved(t, status);
    await advisor.compare({ endpoint: { url }, first: QUERY, second: QUERY, rounds: 1 });
    assert.deepEqual([seen.at(-1).method, seen.at(-1).query], [method, QUERY]);
    assert.equal((await run(url, {}, "DESCRIBE <a:s>")).rows[0][2].value, "answer");
    assert.equal(seen.at(-1).method, method);
    await assert.rejects(run(url, {}, `${QUERY} # wrong`), { kind: "query-error", message: /No such function/ });
    assert.equal(seen.at(-1).method, method);
  });
}

test("headers are sent, and their values stand in no message", async (t) => {
  const { url, seen } = await mock(t, (response, { headers }) =>
    response.writeHead(401).end(`Bad: ${headers["x-api-key"]}, ${headers.cookie.split("=")[1]}`),
  );
  const headers = { "X-API-Key": "s3cret-key", Cookie: "id=s3cret-cookie", "user-agent": "mine" };
  await assert.rejects(run(url, { headers }), { message: /"Bad: \*\*\*, \*\*\*"/ });
  assert.deepEqual([seen[0].headers["x-api-key"], seen[0].headers["user-agent"]], ["s3cret-key", "mine"]);
  for (const settings of [
    { headers: { "X-Key": "s3cret\r\nX-Other: 1" } },
    { headers: { "X-Key s3cret": "1" } },
    { headers: { "content-type": "application/s3cret" } },
    { headers: { Authorization: "s3cret" }, auth: { token: "s3cret" } },
  ]) {
    await assert.rejects(
      run(url, settings),
      ({ kind, message }) => kind === "invalid-request" && !/s3cret/.test(message),
    );
  }
  assert.equal(seen.length, 1);
});

test("no redirect takes them elsewhere", async (t) => {
  const elsewhere = await mock(t, answer);
  const { url } = await mock(t, (response) => response.writeHead(307, { Location: `${elsewhere.url}?key=1` }).end());
  await assert.rejects(run(url, { headers: { "X-API-Key": "s3cret" } }), ({ message }) =>
    message.includes(`redirects to ${elsewhere.url}. `),
  );
  assert.equal(elsewhere.seen.length, 0);
});

test("the command line takes headers and a contact, also from the environment", async (t) => {
  const { url, seen } = await mock(t, (response) => response.writeHead(401).end());
  const env = { ...process.env, SPARQL_HEADERS: "X-Key: a:b\nX-Other: 1\n", SPARQL_CONTACT: "me@example.org" };
  await cli(["entailment", "--endpoint", url, "--header", "x-other: 2"], { env });
  const { "x-key": key, "x-other": other, "user-agent": agent } = seen[0].headers;
  assert.deepEqual([key, other, agent.endsWith(" (me@example.org)")], ["a:b", "2", true]);
  const { status, stderr } = await cli(["entailment", "--endpoint", url, "--header", "s3cret"]);
  assert.deepEqual([status, /Name: value/.test(stderr), /s3cret/.test(stderr)], [2, true, false]);
});

test("Digest is answered once for each nonce, by the algorithm that the server prefers", async (t) => {
  const hash = (...parts) => createHash("sha256").update(parts.join(":")).digest("hex");
  const counts = [];
  const { url, seen } = await mock(t, (response, { headers, method, url }, number) => {
    const nonce = number < 4 ? "first" : "second";
    const field = (name) => new RegExp(`\\b${name}="?([^",]*)`).exec(headers.authorization)?.[1];
    const expected = hash(hash("me", "a, b", "p:ä"), nonce, field("nc"), field("cnonce"), "auth", hash(method, url));
    if (field("response") === expected && counts.push(field("nc"))) return answer(response);
    const offers = ["SHA-3", "SHA-256", "MD5"].map(
      (algorithm) => `Digest realm="a, b", qop="auth-int, auth", algorithm=${algorithm}, nonce="${nonce}"`,
    );
    response.writeHead(401, { "WWW-Authenticate": ["Negotiate", ...offers] }).end();
  });
  const endpoint = { url: `${url}?key=1`, auth: { user: "me", password: "p:ä" } };
  await advisor.compare({ endpoint, first: QUERY, second: QUERY, rounds: 0 });
  assert.deepEqual(counts.map(Number), [1, 2, 1, 2]);
  const before = seen.length;
  await assert.rejects(run(url, { auth: { user: "me", password: "wrong" } }), { kind: "unauthorized" });
  assert.equal(seen.length - before, 2);
});

/** Sets variables for one test, in which Node's own `fetch` reaches loopback alone. */
function setEnvironment(t, variables) {
  const [environment, send] = [process.env, fetch];
  process.env = variables;
  t.after(() => (process.env = environment));
  t.mock.method(globalThis, "fetch", (url, init) => {
    assert.equal(new URL(url).hostname, "127.0.0.1");
    return send(url, init);
  });
}

test("a proxy gets the requests for other hosts, and none for this machine", async (t) => {
  const [proxy, local] = [await mock(t, answer), await mock(t, answer)];
  setEnvironment(t, { http_proxy: `http://me:s3cret@${new URL(proxy.url).host}` });
  assert.equal((await run("http://store.invalid/sparql")).rowCount, 1);
  for (const timeoutMs of [1000, 900_000]) await run(local.url, { timeoutMs });
  assert.deepEqual(
    proxy.seen.map(({ url, query, headers }) => [url, query, headers["proxy-authorization"]]),
    [["http://store.invalid/sparql", QUERY, `Basic ${btoa("me:s3cret")}`]],
  );
  assert.equal(local.seen.length, 2);
});

test("https goes through a tunnel, and a proxy that refuses is named without its password", async (t) => {
  const targets = [];
  const proxy = createServer().on("connect", ({ url }, socket) => {
    targets.push(url);
    socket.end("HTTP/1.1 407 Proxy Authentication Required\r\n\r\n");
  });
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  t.after(() => proxy.close());
  setEnvironment(t, { HTTPS_PROXY: `me:s3cret@127.0.0.1:${proxy.address().port}` });
  await assert.rejects(run("https://store.invalid/sparql"), {
    kind: "unreachable",
    message: /\(through the proxy 127\.0\.0\.1:\d+: .*407/,
  });
  assert.deepEqual(targets, ["store.invalid:443"]);
});

test("the proxy variables are read as curl reads them", () => {
  const hostFor = (url, variables) => proxyFor(new URL(url), variables)?.host;
  const proxies = { https_proxy: "secure:1", HTTPS_PROXY: "upper:2", ALL_PROXY: "http://any:3" };
  assert.deepEqual(
    [hostFor("https://a.example", proxies), hostFor("http://a.example", proxies)],
    ["secure:1", "any:3"],
  );
  for (const host of ["localhost", "127.0.0.2", "[::1]"]) assert.equal(hostFor(`http://${host}:1`, proxies), undefined);
  for (const no_proxy of ["*", "b.example, a.example", ".a.example", "*.A.example", "www.a.example:443"])
    assert.equal(hostFor("https://www.a.example", { ...proxies, no_proxy }), undefined, no_proxy);
  for (const no_proxy of [",", "w.a.example", "a.example:80"])
    assert.equal(hostFor("https://www.a.example", { ...proxies, no_proxy }), "secure:1", no_proxy);
  assert.throws(
    () => hostFor("https://a.example", { all_proxy: "socks5://me:s3cret@any:3" }),
    /^(?!.*s3cret).*NO_PROXY/,
  );
});

test("a time-out above 300 s is not cut short, before the headers or after", async (t) => {
  // Node's own `fetch` has a clock that a test cannot move, so it must not be used.
  t.mock.method(globalThis, "fetch", () => assert.fail());
  const { url } = await mock(t, async (response) => {
    timers.tick(0);
    timers.tick(400_000);
    response.writeHead(200, JSON_TYPE).write(" ");
    await sleep(100);
    timers.tick(0);
    timers.tick(400_000);
    response.end(ONE_ROW);
  });
  assert.equal((await run(url, { timeoutMs: 900_000 })).rowCount, 1);
});
