// Stores that cannot be installed for tests: each one's habits over HTTP, in front of a real store that has the data.
import { setTimeout as sleep } from "node:timers/promises";
import { JSON_TYPE, passOn, proxy } from "./mocks.js";

const JENA_PROBE = /jena\.apache\.org/;

/**
 * QLever, after its Server.cpp and SortPerformanceEstimator.cpp. It has no header of its own, caches each answer, and
 * gives errors as JSON.
 *
 * `msOf` gives a query's time, `isHugeSort` tells whether it gives up on one at once, and `tree` is its runtime information.
 */
export function qlever(t, store, { msOf = () => 0, isHugeSort = () => false, limitSeconds = 30, tree } = {}) {
  const cache = new Set();
  return proxy(t, store, async (response, { query, parameters, headers }) => {
    const fail = (status, exception) => {
      const body = { exception, query, resultsize: 0, runtimeInformation: tree, status: "ERROR" };
      return response.writeHead(status, { "Content-Type": "application/json" }).end(JSON.stringify(body, null, 4));
    };
    if (parseInt(parameters.get("timeout")) > limitSeconds) {
      const refusal = `User submitted timeout was higher than what is currently allowed by this instance (${limitSeconds}s).`;
      return response.writeHead(403).end(refusal);
    }
    if (JENA_PROBE.test(query)) return fail(400, "Not supported: this function is currently not supported by QLever.");
    if (isHugeSort(query))
      return fail(429, "Sort on ?t was canceled, because time estimate exceeded remaining time by a factor of 3");
    if (headers.accept === "application/qlever-results+json") {
      const runtimeInformation = { meta: { time_query_planning: 1 }, query_execution_tree: tree };
      const body = { query, status: "OK", res: [['"description"']], runtimeInformation };
      return response.writeHead(200, { "Content-Type": headers.accept }).end(JSON.stringify(body));
    }
    if (!cache.has(query)) await sleep(msOf(query));
    cache.add(query);
  });
}

const GRAPHDB_PLAN = `SELECT ?b ?t
{

  { # ----- Begin optimization group 1 -----

    ?b <http://example.org/price> ?p . # Collection size: 100.0
    # Predicate collection size: 100.0
    # Current complexity: 100.0
    ?b <http://example.org/title> ?t . # Collection size: 300.0
    # Unique subjects: 300.0
    # Current complexity: 100.0

  } # ----- End optimization group 1 -----
  # ESTIMATED NUMBER OF ITERATIONS: 100.0

}`;

/**
 * GraphDB as a browser sees it, after its manual: without its Server header, and with a time limit of one second that
 * raises no error. A query for which `isSlow` holds gets the answer that the `early` store gives it.
 */
export function graphdb(t, store, { early, isSlow = () => false } = {}) {
  return proxy(t, store, async (response, request) => {
    const { query } = request;
    if (!query) return false;
    if (JENA_PROBE.test(query))
      return response.writeHead(500).end("Query evaluation error: Unknown function 'version'");
    if (query.includes("FROM <http://www.ontotext.com/explain>")) {
      const bindings = [{ plan: { type: "literal", value: GRAPHDB_PLAN } }];
      return response
        .writeHead(200, JSON_TYPE)
        .end(JSON.stringify({ head: { vars: ["plan"] }, results: { bindings } }));
    }
    if (!isSlow(query)) return false;
    const [{ status, type, body }] = await Promise.all([passOn(early, request), sleep(1000)]);
    return response.writeHead(status, { "Content-Type": type }).end(body);
  });
}
