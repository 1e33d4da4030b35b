import { definedOnly } from "../runtime/bindings.js";
import { createNetwork } from "../runtime/network.js";
import { isNode } from "../runtime/platform.js";
import { EndpointError } from "./error.js";
import { Memory } from "./learned.js";
import type { Control, Endpoint, EndpointOperations, Failure, Learned } from "./types.js";

export { EndpointError };
export type * from "./types.js";

const ENDPOINT_OPERATIONS: readonly (keyof EndpointOperations)[] = [
  "queryForm",
  "run",
  "compare",
  "explain",
  "tune",
  "verify",
  "harvest",
  "template",
  "entailment",
  "learn",
];

/** The WebAssembly module's one entry point for endpoint work. It rejects with a `Failure`. */
export type EndpointCall = (operation: string, request: unknown, control: Control) => Promise<unknown>;

type Request = string | { endpoint: Endpoint; options?: object };

/** Runs one operation of the module, with the network and the clock that `control` asks for. */
export async function callEndpoint<Result>(
  call: EndpointCall,
  operation: string,
  request: string | object,
  control: Control = {},
): Promise<Result> {
  const { endpoint, timeoutMs = endpoint?.timeoutMs } = request as { endpoint?: Endpoint; timeoutMs?: number };
  const { signal, onProgress, fetch } = control ?? {};
  const means = { signal, onProgress, fetch, network: isNode ? createNetwork(timeoutMs ?? 0) : undefined };
  try {
    return (await call(operation, request, means)) as Result;
  } catch (error) {
    throw isFailure(error) ? new EndpointError(error) : error;
  }
}

/** The methods that an advisor has for endpoints. */
export function endpointOperations<Options>(call: EndpointCall): EndpointOperations<Options> {
  const memory = new Memory();
  const method = (operation: string) => async (request: Request, control?: Control) => {
    const send = (ready: string | object) => callEndpoint<{ learned: Learned }>(call, operation, ready, control);
    const prepared = prepare(request, control);
    const learns = typeof prepared !== "string" && (operation === "explain" || operation === "tune");
    return learns ? memory.through(prepared, send) : send(prepared);
  };
  const methods = ENDPOINT_OPERATIONS.map((operation) => [operation, method(operation)]);
  return Object.fromEntries(methods) as EndpointOperations<Options>;
}

function prepare(request: Request, control?: Control): Request {
  if (typeof request === "string") return request;
  const endpoint = definedOnly(resolveEndpoint(request.endpoint, control)) as Endpoint;
  return { ...request, endpoint, options: definedOnly(request.options) };
}

/** Makes the URL absolute, and moves credentials out of it so that no message or statistics file can show them. */
export function resolveEndpoint(endpoint: Endpoint | undefined, control: Control = {}): Endpoint {
  const invalid = new EndpointError({
    kind: "invalid-request",
    message: "The endpoint is not an http or https URL. Give one such as https://example.org/sparql.",
  });
  if (typeof endpoint?.url !== "string" || endpoint.url.trim() === "") throw invalid;
  let url: URL;
  let auth = endpoint.auth;
  try {
    url = new URL(endpoint.url, typeof location === "undefined" ? undefined : location.href);
    if (url.username) auth ??= { user: decodeURIComponent(url.username), password: decodeURIComponent(url.password) };
  } catch {
    throw invalid;
  }
  if (!control.fetch && url.protocol !== "http:" && url.protocol !== "https:") throw invalid;
  url.username = url.password = url.hash = "";
  // A URL copied from the address bar often has a query in it already.
  for (const name of ["query", "update"]) if (url.searchParams.has(name)) url.searchParams.delete(name);
  return { ...endpoint, url: url.href, auth };
}

function isFailure(error: unknown): error is Failure {
  return typeof error === "object" && error !== null && !(error instanceof Error) && "kind" in error;
}
