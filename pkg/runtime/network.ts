// `fetch` for Node, with what a browser does by itself: proxies, Digest, and waiting for as long as it takes.
import type { Dispatcher } from "undici";
import type { Fetch } from "../endpoint/types.js";
import { withDigest } from "./digest.js";
import { messageOf } from "./platform.js";
import { proxyFor } from "./proxy.js";

/** Node's own `fetch` gives up on a server that is silent for this long. */
const NODE_PATIENCE_MS = 300_000;
/** Each request has a signal that ends it in time. */
const NO_TIMEOUTS = { headersTimeout: 0, bodyTimeout: 0 };

let ownFetch: Promise<Fetch> | undefined;

/** For requests that may take `timeoutMs`. It remembers the challenges that it has met. */
export function createNetwork(timeoutMs: number): Fetch {
  return withDigest(async (url, init) => {
    const proxy = proxyFor(new URL(url), process.env);
    // A program may have set Node's own up, so that one is used wherever it will do.
    if (!proxy && timeoutMs < NODE_PATIENCE_MS) return fetch(url, init);
    const send = await (ownFetch ??= loadFetch());
    return send(url, init).catch((error: Error) => {
      throw proxy ? new Error(`through the proxy ${proxy.host}: ${messageOf(rootCause(error))}`) : error;
    });
  });
}

async function loadFetch(): Promise<Fetch> {
  // Named so that bundlers leave it out of pages.
  const specifier = "undici";
  const undici = (await import(/* webpackIgnore: true */ /* @vite-ignore */ specifier)) as typeof import("undici");
  const direct = (origin: string | URL, options: object): Dispatcher =>
    new undici.Pool(origin, { ...options, ...NO_TIMEOUTS });
  // Chosen for each origin, since a redirect may lead to one with another proxy, or with none.
  const factory = (origin: string | URL, options: object): Dispatcher => {
    const proxy = proxyFor(new URL(origin), process.env);
    // Many proxies open tunnels to https ports alone.
    return proxy
      ? new undici.ProxyAgent({ uri: proxy.href, proxyTunnel: false, factory: direct })
      : direct(origin, options);
  };
  const dispatcher = new undici.Agent({ factory });
  return (url, init) => undici.fetch(url, { ...init, dispatcher }) as Promise<unknown> as Promise<Response>;
}

function rootCause(error: Error): unknown {
  return error.cause instanceof Error ? rootCause(error.cause) : error;
}
