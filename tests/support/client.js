// A minimal SPARQL client, so that tests and benchmarks do not judge the product with the product's own code.
import { request } from "node:http";

/**
 * @typedef {object} Reply
 * @property {"ok" | "timeout" | "error"} outcome
 * @property {number} ms From sending the request to the answer's last byte, or to giving up.
 * @property {number} bytes
 * @property {string} body Empty when discarded, unless it is an error message.
 */

/**
 * @param {string} url
 * @param {string} query
 * @param {{ timeoutMs?: number, discard?: boolean, graph?: boolean }} [options] `graph` asks for N-Triples.
 * @returns {Promise<Reply>}
 */
export function send(url, query, { timeoutMs = 60_000, discard = false, graph = returnsGraph(query) } = {}) {
  const form = new URLSearchParams({ query }).toString();
  const headers = {
    "content-type": "application/x-www-form-urlencoded; charset=UTF-8",
    "content-length": Buffer.byteLength(form),
    accept: graph ? "application/n-triples, text/plain;q=0.9" : "application/sparql-results+json",
  };
  return new Promise((resolve) => {
    /** @type {Buffer[]} */
    const chunks = [];
    let bytes = 0;
    const signal = AbortSignal.timeout(Math.ceil(timeoutMs));
    const started = performance.now();
    const finish = (/** @type {Reply["outcome"]} */ outcome, note = "") => {
      const ms = performance.now() - started;
      resolve({ outcome, ms, bytes, body: note || Buffer.concat(chunks).toString() });
    };
    const fail = (/** @type {Error} */ error) => finish(signal.aborted ? "timeout" : "error", error.message);
    const call = request(url, { method: "POST", headers, signal, agent: false }, (response) => {
      // Virtuoso reports an answer that it cut short in headers, with status 200.
      const isCut = "x-sql-state" in response.headers || "x-sparql-maxrows" in response.headers;
      const isGood = response.statusCode === 200;
      response.on("data", (chunk) => {
        bytes += chunk.length;
        if (!discard || !isGood) chunks.push(chunk);
      });
      response.on("error", fail);
      response.on("end", () => (isCut ? finish("error", "cut short") : finish(isGood ? "ok" : "error")));
    });
    call.on("error", fail);
    call.end(form);
  });
}

/**
 * The query without its comments, IRIs and strings, so that keywords can be looked for.
 * @param {string} query
 */
export function keywordsOf(query) {
  const opaque = /"""[^]*?"""|'''[^]*?'''|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|<[^<>"{}\s]*>|#.*/g;
  return query.replace(opaque, " ").replace(/[?$]\w+|[\w-]*:[\w-]*/g, " _ ");
}

/** @param {string} query */
export function returnsGraph(query) {
  return /\b(construct|describe)\b/i.test(keywordsOf(query));
}
