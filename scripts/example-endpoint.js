// A read-only SPARQL endpoint over examples/data.ttl, for the README and the tutorial.
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { Failure, root } from "./shell.js";

const PATH = "/sparql";

/** @typedef {{ status: number, type: string, body: string }} Reply */

/**
 * Listens on loopback. Port 0 takes any that is free.
 * @param {number} port
 * @returns {Promise<{ url: string, stop: () => void }>}
 */
export async function serveExample(port) {
  // Imported late, since the script that calls this may have just installed it.
  const { Store } = await import("oxigraph");
  const store = new Store();
  store.load(readFileSync(join(root, "examples/data.ttl"), "utf8"), { format: "text/turtle" });

  const server = createServer(async (request, response) => {
    const { status, type, body } = await answer(store, request);
    response.writeHead(status, { "Content-Type": type, "Access-Control-Allow-Origin": "*", Server: "Oxigraph" });
    response.end(body);
  });
  await once(server.listen(port, "127.0.0.1"), "listening").catch((/** @type {Error} */ error) => {
    throw new Failure(`cannot listen on port ${port} (${error.message}); add \`-- --port N\``);
  });
  const address = /** @type {import("node:net").AddressInfo} */ (server.address());
  return { url: `http://127.0.0.1:${address.port}${PATH}`, stop: () => server.close().closeAllConnections() };
}

/**
 * @param {import("oxigraph").Store} store
 * @param {import("node:http").IncomingMessage} request
 * @returns {Promise<Reply>}
 */
async function answer(store, request) {
  try {
    const { pathname, searchParams } = new URL(request.url ?? "", "http://127.0.0.1");
    if (pathname !== PATH) return { status: 404, type: "text/plain", body: `The endpoint is at ${PATH}.` };
    const body = await text(request);
    const isDirect = request.headers["content-type"]?.startsWith("application/sparql-query");
    const query = isDirect ? body : (new URLSearchParams(body).get("query") ?? searchParams.get("query"));
    return query ? evaluate(store, query) : { status: 400, type: "text/plain", body: "Send a `query` parameter." };
  } catch (error) {
    return { status: 400, type: "text/plain", body: error instanceof Error ? error.message : String(error) };
  }
}

/**
 * @param {import("oxigraph").Store} store
 * @param {string} query
 * @returns {Reply}
 */
function evaluate(store, query) {
  const run = (/** @type {string} */ type) => ({
    status: 200,
    type,
    body: String(store.query(query, { results_format: type })),
  });
  try {
    return run("application/sparql-results+json");
  } catch (error) {
    // A CONSTRUCT is refused in that format before any triple is computed.
    if (!/RDF format/i.test(String(error))) throw error;
    return run("application/n-triples");
  }
}
