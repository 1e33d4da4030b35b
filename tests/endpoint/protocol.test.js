import assert from "node:assert/strict";
import { once } from "node:events";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { createAdvisor, EndpointError } from "sparql-advisor";
import { JSON_TYPE, mock, ONE_ROW } from "./mocks.js";

const advisor = await createAdvisor();
const query = 'SELECT ?s { ?s ?p "é & + = %" }';
/** A store that names itself is not probed. */
const NAMED = { ...JSON_TYPE, Server: "Oxigraph" };
const answer = (response) => response.writeHead(200, NAMED).end(ONE_ROW);
const run = (url, settings, control) => advisor.run({ endpoint: { url, ...settings }, query }, control);

test("GET and POST carry the query, the dataset and the URL's own parameters", async (t) => {
  const { url, seen } = await mock(t, answer);
  for (const method of ["GET", "POST"]) {
    const result = await run(`${url}?key=1&query=old#x`, {
      method,
      defaultGraphs: ["a:1", "a:2&3"],
      namedGraphs: ["a:4"],
    });
    assert.deepEqual(result.rows, [[{ type: "uri", value: "a:s" }]]);
    const request = seen.at(-1);
    assert.equal(request.method, method);
    assert.match(request.url, /^\/sparql\?key=1/);
    assert.deepEqual(request.parameters.getAll("query"), [query]);
    assert.deepEqual(request.parameters.getAll("default-graph-uri"), ["a:1", "a:2&3"]);
    assert.deepEqual(request.parameters.getAll("named-graph-uri"), ["a:4"]);
  }
});

test("a POST that is refused or redirected is sent again as a GET", async (t) => {
  const strict = await mock(t, (response, { method }) =>
    method === "GET" ? answer(response) : response.writeHead(405).end(),
  );
  assert.equal((await run(strict.url)).rowCount, 1);
  const moved = await mock(t, (response, request) => {
    if (request.url.startsWith("/sparql"))
      response.writeHead(301, { Location: request.url.replace("sparql", "new") }).end();
    else if (request.query) answer(response);
    else response.writeHead(200).end("<!DOCTYPE html><title>Form</title>");
  });
  assert.equal((await run(moved.url)).rowCount, 1);
});

test("credentials go into the header and into no message", async (t) => {
  const { url, seen } = await mock(t, (response, { headers }) =>
    response.writeHead(401, { "WWW-Authenticate": "Basic" }).end(`Bad: ${headers.authorization}`),
  );
  const cases = [
    [url, { user: "zoë", password: "s3:cret" }, `Basic ${Buffer.from("zoë:s3:cret").toString("base64")}`],
    [url, { token: "t0k.en\n" }, "Bearer t0k.en"],
    [url.replace("//", "//me:p%40ss@"), undefined, `Basic ${btoa("me:p@ss")}`],
  ];
  for (const [address, auth, header] of cases) {
    const error = await run(address, { auth }).catch((error) => error);
    assert.equal(seen.at(-1).headers.authorization, header);
    assert.equal(error.kind, "unauthorized");
    assert.match(error.message, /^http:\/\/127\S+ wants credentials.*"Bad: (Basic|Bearer) \*\*\*"/);
  }
  await assert.rejects(run(url, { auth: { token: "a\r\nX: 1" } }), { kind: "invalid-request" });
});

test("updates and bad URLs are refused before anything is sent", async (t) => {
  const { url, seen } = await mock(t, answer);
  const [endpoint, update] = [{ url }, "DELETE WHERE { ?s ?p ?o }"];
  for (const attempt of [
    () => advisor.run({ endpoint, query: update }),
    () => advisor.compare({ endpoint, first: query, second: update }),
    () => advisor.tune({ endpoint, query: "DROP ALL" }),
    () => advisor.template({ endpoint, query: update, parameters: ["s"] }),
  ]) {
    await assert.rejects(attempt, (error) => error instanceof EndpointError && error.kind === "not-a-query");
  }
  for (const bad of ["", "sparql", "localhost:3030/data", "file:///data"])
    await assert.rejects(run(bad), { kind: "invalid-request" });
  assert.equal(seen.length, 0);
});

const FAULTS = {
  "the store's own error": [
    400,
    {},
    "Line 1: no such function \x1b[31mf",
    "query-error",
    /no such function \[31mf.*Correct the query/,
  ],
  "an HTML error page": [
    500,
    {},
    "<html><style>p{}</style><h1>Out of memory</h1></html>",
    "server-error",
    /"Out of memory"\. If/,
  ],
  "a login page": [
    200,
    { "Content-Type": "text/html" },
    "<!doctype html><p>Log in",
    "not-sparql",
    /a web page \("Log in"\).*Check/,
  ],
  "a wrong path": [404, {}, "", "not-sparql", /Check the path/],
  throttling: [429, { "Retry-After": "120" }, "", "throttled", /Wait 120 s/],
  "a ban": [403, {}, "", "forbidden", /Check your credentials/],
  "QLever's time-out": [429, {}, '{"exception":"Operation timed out"}', "timeout", /Narrow the query/],
  "a body that stops": [200, JSON_TYPE, ONE_ROW.slice(0, -3), "truncated", /cut short.*narrow the query/],
  "an error after rows": [200, JSON_TYPE, `${ONE_ROW.slice(0, -3)}Out of time`, "truncated", /Out of time/],
};

for (const [name, [status, headers, body, kind, message]] of Object.entries(FAULTS)) {
  test(`${name} gets a message that says what to do`, async (t) => {
    const { url, seen } = await mock(t, (response) => response.writeHead(status, headers).end(body));
    await assert.rejects(run(url), { kind, message });
    assert.equal(seen.length, 1);
  });
}

test("a server that is down, and one that breaks the connection", async (t) => {
  const { url, stop } = await mock(t, (response) => response.writeHead(200).write(ONE_ROW, () => response.destroy()));
  await assert.rejects(run(url), { kind: "truncated", message: /the connection broke/ });
  stop();
  await assert.rejects(run(url), { kind: "unreachable", message: /ECONNREFUSED.*server is running/ });
});

test("a slow server is timed to the last byte", async (t) => {
  const { url } = await mock(t, async (response) => {
    response.writeHead(200, JSON_TYPE).write(ONE_ROW.slice(0, 20));
    await sleep(150);
    response.end(ONE_ROW.slice(20));
  });
  assert.ok((await run(url)).ms >= 140);
});

test("a server that hangs, before or within the body, is timed out", async (t) => {
  for (const hang of [() => undefined, (response) => response.writeHead(200, JSON_TYPE).write("{")]) {
    await assert.rejects(run((await mock(t, hang)).url, { timeoutMs: 100 }), {
      kind: "timeout",
      message: /within 100 ms\. Raise/,
    });
  }
});

test("cancelling drops the connection, and works on a fetch that ignores its signal", async (t) => {
  const controller = new AbortController();
  let closed;
  const { url } = await mock(t, (response) => {
    closed = once(response, "close");
    controller.abort();
  });
  await assert.rejects(run(url, {}, { signal: controller.signal }), { kind: "cancelled" });
  await closed;
  const late = new AbortController();
  await assert.rejects(run("local:store", {}, { signal: late.signal, fetch: () => new Promise(() => late.abort()) }), {
    kind: "cancelled",
  });
});

test("an endless answer ends at the size limit", async (t) => {
  const { url } = await mock(t, (response) => {
    const more = () => response.write("{},".repeat(10_000));
    response.writeHead(200, JSON_TYPE).on("drain", more).write('{"results":{"bindings":[');
    more();
  });
  await assert.rejects(run(url, { maxResponseBytes: 1e6 }), { kind: "too-large", message: /1,000,000 bytes/ });
});

test("a partial answer and a cached one come with warnings, and prove nothing", async (t) => {
  const { url } = await mock(t, (response) =>
    response.writeHead(200, { ...JSON_TYPE, "X-SQL-State": "S1TAT", Age: "9" }).end(ONE_ROW),
  );
  const { agreement, warnings } = await advisor.compare({ endpoint: { url }, first: query, second: query, rounds: 1 });
  assert.equal(agreement.verdict, "undecided");
  assert.match(warnings.join(), /cache.*partial answer/);
});

test("compare alternates, and sends nothing more once it is throttled or cancelled", async (t) => {
  const request = (url) => ({ endpoint: { url }, first: `${query} #1`, second: `${query} #2` });
  const { url, seen } = await mock(t, (response, _, number) =>
    number < 9 ? answer(response) : response.writeHead(429).end(),
  );
  const throttled = await advisor.compare(request(url));
  assert.equal(throttled.stopped.kind, "throttled");
  assert.equal(throttled.agreement.verdict, "same");
  assert.equal(
    seen
      .slice(1)
      .map(({ query }) => query.at(-1))
      .join(""),
    "12211221",
  );

  const [steady, controller] = [await mock(t, answer), new AbortController()];
  const onProgress = ({ run }) => run?.round === 1 && controller.abort();
  const cancelled = await advisor.compare(request(steady.url), { signal: controller.signal, onProgress });
  assert.equal(cancelled.stopped.kind, "cancelled");
  assert.equal(steady.seen.length, 4);
});

test("a timed run that is cut short does not count as a fast one", async (t) => {
  const { url } = await mock(t, (response, { query }, number) => {
    response.writeHead(200, NAMED).end(number > 3 && query.endsWith("#2") ? ONE_ROW.slice(0, 40) : ONE_ROW);
  });
  const { second } = await advisor.compare({ endpoint: { url }, first: query, second: `${query} #2` });
  assert.deepEqual(
    second.runs.map((run) => run.outcome),
    ["ok", "failed"],
  );
  assert.equal(second.failure.kind, "truncated");
});
