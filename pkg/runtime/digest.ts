// HTTP Digest authentication (RFC 7616), which Virtuoso's /sparql-auth demands.
import type { Fetch } from "../endpoint/types.js";
import { nodeModule } from "./platform.js";

/** Node's names for the algorithms. */
const HASHES = new Map([
  ["MD5", "md5"],
  ["SHA-256", "sha256"],
  ["SHA-512-256", "sha512-256"],
]);

interface Challenge {
  parameters: Map<string, string>;
  hash: string;
  /** How many requests have used its nonce. */
  uses: number;
}

/** Turns Basic credentials into Digest ones for each origin that has asked for those. */
export function withDigest(send: Fetch): Fetch {
  const challenges = new Map<string, Challenge>();
  return async (url, init) => {
    const basic = /^Basic (\S+)$/.exec(init.headers.Authorization ?? "")?.[1];
    if (basic === undefined) return send(url, init);
    const { origin, pathname, search } = new URL(url);
    const attempt = async (challenge: Challenge | undefined): Promise<Response> => {
      if (!challenge) return send(url, init);
      const login = Buffer.from(basic, "base64").toString();
      const Authorization = await answer(challenge, login, init.method, pathname + search);
      return send(url, { ...init, headers: { ...init.headers, Authorization } });
    };
    const response = await attempt(challenges.get(origin));
    // After a redirect, the challenge may be another host's.
    if (response.status !== 401 || response.redirected) return response;
    const challenge = digestChallenge(
      response.headers.get("WWW-Authenticate") ?? (await askForOffers(send, url, init)),
    );
    if (!challenge) return response;
    challenges.set(origin, challenge);
    await response.body?.cancel();
    return attempt(challenge);
  };
}

/** Virtuoso refuses Basic credentials without saying what it wants, and tells that only to a request that has none. */
async function askForOffers(send: Fetch, url: string, init: Parameters<Fetch>[1]): Promise<string> {
  const address = new URL(url);
  address.searchParams.delete("query");
  const isKept = ([name]: [string, string]): boolean => !["Authorization", "Content-Type"].includes(name);
  const headers = Object.fromEntries(Object.entries(init.headers).filter(isKept));
  const response = await send(address.href, { method: "GET", headers, signal: init.signal, redirect: "manual" });
  await response.body?.cancel();
  return response.headers.get("WWW-Authenticate") ?? "";
}

/** The first that can be answered. A server lists them in the order that it prefers. */
function digestChallenge(header: string): Challenge | undefined {
  const offers: { scheme: string; parameters: Map<string, string> }[] = [];
  for (const [, name = "", quoted, bare] of header.matchAll(/([\w-]+)(?:\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^\s,]*)))?/g)) {
    const value = quoted?.replace(/\\(.)/g, "$1") ?? bare;
    if (value === undefined) offers.push({ scheme: name.toLowerCase(), parameters: new Map() });
    else offers.at(-1)?.parameters.set(name.toLowerCase(), value);
  }
  for (const { scheme, parameters } of offers) {
    const hash = HASHES.get((parameters.get("algorithm") ?? "MD5").toUpperCase().replace(/-SESS$/, ""));
    const takesAuth = (parameters.get("qop") ?? "auth").split(",").some((qop) => qop.trim() === "auth");
    if (scheme === "digest" && parameters.has("nonce") && hash && takesAuth) return { parameters, hash, uses: 0 };
  }
  return undefined;
}

/** `login` is `user:password`. */
async function answer(challenge: Challenge, login: string, method: string, uri: string): Promise<string> {
  const { createHash, randomBytes } = await nodeModule("crypto");
  const hash = (...parts: string[]): string => createHash(challenge.hash).update(parts.join(":")).digest("hex");
  const { realm = "", nonce = "", algorithm, opaque, qop } = Object.fromEntries(challenge.parameters);
  const [user = "", ...password] = login.split(":");
  const [count, cnonce] = [(++challenge.uses).toString(16).padStart(8, "0"), randomBytes(16).toString("hex")];
  const key = hash(user, realm, ...password);
  const secret = /-sess$/i.test(algorithm ?? "") ? hash(key, nonce, cnonce) : key;
  const response = hash(secret, nonce, ...(qop ? [count, cnonce, "auth"] : []), hash(method, uri));
  const fields = [
    /^[ -~]*$/.test(user) ? `username=${quote(user)}` : `username*=UTF-8''${encodeURIComponent(user)}`,
    `realm=${quote(realm)}, nonce=${quote(nonce)}, uri=${quote(uri)}, response="${response}"`,
    algorithm && `algorithm=${algorithm}`,
    opaque !== undefined && `opaque=${quote(opaque)}`,
    qop && `qop=auth, nc=${count}, cnonce="${cnonce}"`,
  ];
  return `Digest ${fields.filter(Boolean).join(", ")}`;
}

function quote(text: string): string {
  return `"${text.replace(/["\\]/g, "\\$&")}"`;
}
