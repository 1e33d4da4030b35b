import { signal } from "@preact/signals";
import type { Endpoint } from "sparql-advisor";

export type Credentials = Endpoint["auth"];

/** In memory only, and by URL, so that they never go to an endpoint other than the one they were given for. */
const byUrl = signal<ReadonlyMap<string, Credentials>>(new Map());

export function credentialsFor(url: string): Credentials {
  return byUrl.value.get(url);
}

export function setCredentials(url: string, credentials: Credentials): void {
  byUrl.value = new Map(byUrl.peek()).set(url, credentials);
}

/** Splits `https://user:password@host/` into what may be stored and what may not. */
export function withoutCredentials(text: string): { url: string; credentials?: Credentials } {
  const [, scheme = "", user, password = "", rest] =
    /^(\w+:\/\/)?([^/:@]*)(?::([^/]*))?@(.*)$/s.exec(text.trim()) ?? [];
  if (user === undefined) return { url: text.trim() };
  return { url: scheme + rest, credentials: { user: decode(user), password: decode(password) } };
}

/** A per cent sign that starts no escape stands for itself. */
function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
