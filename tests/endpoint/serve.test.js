import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { request } from "node:http";
import { text } from "node:stream/consumers";
import { test } from "node:test";
import { createAdvisor } from "sparql-advisor";
import { CLI, JSON_TYPE, mock, ONE_ROW } from "./mocks.js";

const advisor = await createAdvisor();
const query = "SELECT ?s { ?s ?p ?o }";
const answer = (response) => response.writeHead(200, { ...JSON_TYPE, "Set-Cookie": "a=1" }).end(ONE_ROW);

async function serve(t, url, env = {}) {
  const child = spawn(process.execPath, [CLI, "serve", "--endpoint", url, "--port", "0"], {
    env: { ...process.env, ...env },
  });
  t.after(() => child.kill());
  const [line] = await once(child.stdout, "data");
  return String(line).trim().slice(0, -1);
}

/** Unlike fetch, this sends any header and any path as it is given. */
async function send(origin, path, { body, ...options } = {}) {
  const [response] = await once(request(origin, { path, agent: false, ...options }).end(body), "response");
  return { status: response.statusCode, headers: response.headers, body: await text(response) };
}

const form = (fields, headers) => ({
  method: "POST",
  headers: { "Content-Type": "application/x-www-form-urlencoded", ...headers },
  body: String(new URLSearchParams(fields)),
});

test("the relay passes read queries on, with the command's credentials and nothing of the browser's", async (t) => {
  const { url, seen } = await mock(t, answer);
  const origin = await serve(t, `${url}?key=secret`, { SPARQL_TOKEN: "t0ken" });
  for (const method of ["GET", "POST"]) {
    const result = await advisor.run({ endpoint: { url: `${origin}/sparql`, method, defaultGraphs: ["a:g"] }, query });
    assert.equal(result.rowCount, 1);
    assert.deepEqual([seen.at(-1).query, seen.at(-1).parameters.get("default-graph-uri")], [query, "a:g"]);
  }
  const { status, headers } = await send(origin, "/sparql", form({ query }, { Origin: origin, Cookie: "b=2" }));
  assert.equal(status, 200);
  assert.deepEqual([seen.at(-1).url, seen.at(-1).headers.authorization], ["/sparql?key=secret", "Bearer t0ken"]);
  assert.deepEqual(
    [seen.at(-1).headers.cookie, headers["set-cookie"], headers["access-control-allow-origin"]],
    [undefined, undefined, undefined],
  );
  assert.match(headers["content-security-policy"], /sandbox/);
});

test("the relay refuses updates, other origins and other paths", async (t) => {
  const { url, seen } = await mock(t, answer);
  const origin = await serve(t, url);
  const update = "DROP ALL";
  for (const [expected, path, options] of [
    [400, "/sparql", form({ update })],
    [400, "/sparql", form({ query, update })],
    [400, "/sparql", form({ query: update })],
    [400, "/sparql", form({ query: `${query} ; ${update}` })],
    [400, "/sparql?query=DROP+ALL", form({ query })],
    [400, "/sparql", form({ query, cmd: "clear-cache" })],
    [415, "/sparql", { method: "POST", headers: { "Content-Type": "application/sparql-update" }, body: update }],
    [405, "/sparql", { method: "DELETE" }],
    [403, "/sparql", form({ query }, { Origin: "http://other.example" })],
    [403, "/sparql", form({ query }, { Origin: "null" })],
    [403, "/sparql?query=ASK%7B%7D", { headers: { "Sec-Fetch-Site": "cross-site" } }],
    [403, "/sparql?query=ASK%7B%7D", { headers: { Referer: `${origin}.other.example/` } }],
    [403, "/sparql", form({ query }, { Host: "other.example", Origin: "http://other.example" })],
    [404, "/sparql/../update", form({ query })],
    [404, "/../cli/main.js", {}],
    [404, "/..%2f..%2fpackage.json", {}],
  ]) {
    assert.equal((await send(origin, path, options)).status, expected, `${path} ${JSON.stringify(options)}`);
  }
  assert.equal(seen.length, 0);
});

test("the relay follows no redirect, passes a broken answer on as broken, and drops what the page drops", async (t) => {
  const [elsewhere, controller] = [await mock(t, answer), new AbortController()];
  let closed;
  const { url } = await mock(t, (response, _, number) => {
    if (number === 1) return response.writeHead(307, { Location: elsewhere.url }).end();
    if (number === 2)
      return response.writeHead(200).write("<a:s> <a:p> <a:o> .\n", () => setTimeout(() => response.destroy(), 200));
    closed = once(response, "close");
    controller.abort();
  });
  const endpoint = { url: `${await serve(t, url)}/sparql` };
  await assert.rejects(advisor.run({ endpoint, query }), { message: /does not follow/ });
  assert.equal(elsewhere.seen.length, 0);
  await assert.rejects(advisor.run({ endpoint, query: "DESCRIBE <a:s>" }), { kind: "truncated" });
  await assert.rejects(advisor.run({ endpoint, query }, { signal: controller.signal }), { kind: "cancelled" });
  await closed;
});

test("the page is served, and told of the relay", async (t) => {
  const { url } = await mock(t, answer);
  const { status, body } = await send(await serve(t, `${url}?key=secret`), "/");
  assert.equal(status, 200, body);
  assert.ok(body.includes(`<meta name="sparql-advisor-endpoint" content="/sparql" data-target="${url}">`));
});

test("the relay adds the command's headers and contact, and quotes no header that it cannot send", async (t) => {
  const { url, seen } = await mock(t, answer);
  const origin = await serve(t, url, { SPARQL_HEADERS: "X-Key: s3cret", SPARQL_CONTACT: "me@example.org" });
  assert.equal((await send(origin, "/sparql", form({ query, explain: "true" }))).status, 200);
  assert.equal(seen[0].headers["x-key"], "s3cret");
  assert.match(seen[0].headers["user-agent"], /^sparql-advisor\/\S+ \(me@example\.org\)$/);
  const { status, body } = await send(
    await serve(t, url, { SPARQL_HEADERS: "X s3cret: 1" }),
    "/sparql",
    form({ query }),
  );
  assert.deepEqual([status, /s3cret/.test(body), seen.length], [500, false, 1]);
});
