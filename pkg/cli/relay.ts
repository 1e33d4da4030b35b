// Passes read queries from the served page on to one endpoint.
import type { IncomingMessage, ServerResponse } from "node:http";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import type { ReadableStream } from "node:stream/web";
import type { Advisor } from "../advisor.js";
import { EndpointError } from "../endpoint/error.js";
import type { Endpoint } from "../endpoint/types.js";
import { createNetwork } from "../runtime/network.js";
import { messageOf } from "../runtime/platform.js";
import { VERSION } from "./version.js";

const BODY_LIMIT_MIB = 64;
const FORM = "application/x-www-form-urlencoded";
/** The protocol's, the stores' time limits, and those that ask for a plan. */
const PARAMETERS = new Set([
  ...["query", "default-graph-uri", "named-graph-uri"],
  ...["timeout", "maxQueryTimeMillis", "explain", "send"],
]);
/** What the page needs to tell the engine, a partial answer, a cache and throttling. */
const HEADERS = [
  ...["Content-Type", "Server", "Fuseki-Request-Id", "Retry-After", "X-SQL-State", "X-SPARQL-MaxRows"],
  ...["Age", "X-Cache", "X-Cache-Status", "CF-Cache-Status"],
];

/** The page ends a request when it has waited long enough. */
const send = createNetwork(Infinity);

/** A request that is answered with this status and message. */
export class Refusal extends Error {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

export async function relay(
  advisor: Advisor,
  target: Endpoint,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  refuseOtherOrigins(request);
  const parameters = await parametersOf(request);
  await refuseAllButQueries(advisor, parameters, request.method === "GET");
  await refuseBadHeaders(advisor, target);
  const controller = new AbortController();
  response.once("close", () => controller.abort());
  const answer = await forward(target, request, parameters, controller.signal);
  for (const name of HEADERS) {
    const value = answer.headers.get(name);
    if (value !== null) response.setHeader(name, value);
  }
  // A page from the endpoint must not run as a page of ours.
  response.writeHead(answer.status, {
    "Content-Security-Policy": "sandbox; default-src 'none'",
    "Cache-Control": "no-store",
  });
  // If the answer breaks off, so does this one.
  await pipeline(answer.body ? Readable.fromWeb(answer.body as ReadableStream) : Readable.from([]), response);
}

function refuseOtherOrigins({ headers }: IncomingMessage): void {
  const own = `http://${headers.host}`;
  const isOwn =
    (headers.origin ?? own) === own &&
    (headers.referer ?? `${own}/`).startsWith(`${own}/`) &&
    ["same-origin", "none", undefined].includes(headers["sec-fetch-site"] as string | undefined);
  if (!isOwn) throw new Refusal(403, "The relay serves only the page that it serves itself.");
}

async function parametersOf(request: IncomingMessage): Promise<URLSearchParams> {
  const parameters = new URL(request.url ?? "", "http://localhost").searchParams;
  if (request.method === "GET") return parameters;
  if (request.method !== "POST") throw new Refusal(405, "The relay takes GET and POST.");
  const type = request.headers["content-type"]?.split(";")[0]?.trim().toLowerCase();
  if (type !== FORM && type !== "application/sparql-query") throw new Refusal(415, "The relay takes queries only.");
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of request.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size > BODY_LIMIT_MIB * 2 ** 20) throw new Refusal(413, `The relay takes at most ${BODY_LIMIT_MIB} MiB.`);
    chunks.push(chunk);
  }
  const body = Buffer.concat(chunks).toString();
  return new URLSearchParams([...parameters, ...new URLSearchParams(type === FORM ? body : { query: body })]);
}

async function refuseAllButQueries(advisor: Advisor, parameters: URLSearchParams, mayBeEmpty: boolean): Promise<void> {
  const names = [...parameters.keys()];
  // A bare GET asks for the service description.
  if (names.length === 0 && mayBeEmpty) return;
  const [query, ...more] = parameters.getAll("query");
  if (query === undefined || more.length > 0 || names.some((name) => !PARAMETERS.has(name))) {
    throw new Refusal(400, `The relay takes one query, and no parameters but ${[...PARAMETERS].join(", ")}.`);
  }
  await advisor.queryForm(query).catch((error: unknown) => {
    throw new Refusal(400, messageOf(error));
  });
}

/** Node would quote a header that it cannot send, and the advisor's own check does not. This sends nothing. */
async function refuseBadHeaders(advisor: Advisor, endpoint: Endpoint): Promise<void> {
  await advisor.run({ endpoint, query: "ASK { }" }, { signal: AbortSignal.abort() }).catch((error: unknown) => {
    if (error instanceof EndpointError && error.kind === "invalid-request") throw new Refusal(500, error.message);
  });
}

async function forward(
  target: Endpoint,
  request: IncomingMessage,
  parameters: URLSearchParams,
  signal: AbortSignal,
): Promise<Response> {
  const url = new URL(target.url);
  const name = url.origin + url.pathname;
  const { authorization: ownAuthorization, ...own } = target.headers ?? {};
  const headers: Record<string, string> = {
    "user-agent": `sparql-advisor/${VERSION}${target.contact ? ` (${target.contact})` : ""}`,
    ...own,
    Accept: request.headers.accept ?? "*/*",
  };
  const authorization = request.headers.authorization ?? ownAuthorization ?? authorizationOf(target);
  if (authorization) headers.Authorization = authorization;
  if (request.method === "POST") headers["Content-Type"] = FORM;
  else for (const [key, value] of parameters) url.searchParams.append(key, value);
  const body = request.method === "POST" ? parameters.toString() : undefined;
  const answer = await send(url.href, {
    method: request.method ?? "GET",
    headers,
    body,
    signal,
    redirect: "manual",
  }).catch((error: Error) => {
    throw new Refusal(502, `The relay could not reach ${name} (${messageOf(error.cause ?? error)})`);
  });
  const location = answer.headers.get("Location");
  if (location === null || answer.status < 300 || answer.status >= 400) return answer;
  throw new Refusal(
    502,
    `${name} redirects to ${location.split("?")[0]}, which the relay does not follow: serve that URL instead`,
  );
}

function authorizationOf({ auth }: Endpoint): string | undefined {
  if (!auth) return undefined;
  return "token" in auth
    ? `Bearer ${auth.token.trim()}`
    : `Basic ${Buffer.from(`${auth.user}:${auth.password}`).toString("base64")}`;
}
