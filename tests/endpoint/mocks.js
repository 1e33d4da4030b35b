// Loopback servers that misbehave, and the data that the real ones hold.
import { execFile } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { fileURLToPath } from "node:url";

export const CLI = fileURLToPath(new URL("../../dist/cli/main.js", import.meta.url));
export const PREFIX = "PREFIX : <http://example.org/>\n";
/** Tune gives a query that takes no time only a few tries. Noise would decide whether plans use them all up. */
export const RULES_ONLY = { disable: ["plan"] };
export const JSON_TYPE = { "Content-Type": "application/sparql-results+json" };
export const ONE_ROW = JSON.stringify({
  head: { vars: ["s"] },
  results: { bindings: [{ s: { type: "uri", value: "a:s" } }] },
});

/** Books that all have a title, of which every third has a price and two authors. */
export function books(count) {
  const lines = [PREFIX];
  for (let book = 0; book < count; book++) {
    lines.push(
      `:book${book} a :Book ; :title "Title ${book}"@en ; :shelf :shelf${book % 7} ; :author :author${book % 50} .`,
    );
    if (book % 3 === 0) lines.push(`:book${book} :price ${book % 20} ; :author [ :name "Anon" ] .`);
  }
  return lines.join("\n");
}

/** Starts a server that ends with the test. `handle` also gets the request's parameters; `seen` lists the requests. */
export async function mock(t, handle) {
  const seen = [];
  const server = createServer(async (request, response) => {
    const body = await text(request);
    const parameters = new URLSearchParams(body || new URL(request.url, "http://localhost").search);
    seen.push({
      method: request.method,
      url: request.url,
      headers: request.headers,
      parameters,
      query: parameters.get("query"),
    });
    await handle(response, seen.at(-1), seen.length);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const stop = () => {
    server.close();
    server.closeAllConnections();
  };
  t.after(stop);
  return { url: `http://127.0.0.1:${server.address().port}/sparql`, seen, stop };
}

/** The answer of a real store to a request that a mock has received. */
export async function passOn(store, { parameters, headers }) {
  const response = await fetch(store.url, { method: "POST", body: parameters, headers: { Accept: headers.accept } });
  return {
    status: response.status,
    type: response.headers.get("Content-Type") ?? "text/plain",
    body: await response.text(),
  };
}

/** A mock in front of a real store. `intercept` returns true if it has dealt with the request itself. */
export function proxy(t, store, intercept = () => false) {
  return mock(t, async (response, request, number) => {
    // A request that was held back may outlive its client, and the store.
    if ((await intercept(response, request, number)) || response.destroyed) return;
    const { status, type, body } = await passOn(store, request);
    response.writeHead(status, { "Content-Type": type }).end(body);
  });
}

export function cli(args, options = {}) {
  return new Promise((resolve) => {
    execFile(process.execPath, [CLI, ...args], options, (error, stdout, stderr) =>
      resolve({ status: error?.code ?? 0, stdout, stderr }),
    );
  });
}
