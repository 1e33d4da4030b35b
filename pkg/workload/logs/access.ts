// A web server's access log: the common and combined formats, with whatever has been added to their lines.
import type { TimeUnit } from "../types.js";
import { type Entry, mayBeSparql, readBody, readUrl, setTime } from "./entry.js";

const QUOTED = /"([^"\\]*(?:\\.[^"\\]*)*)"/g;
const REQUEST = /^(?:([A-Z]+) )?(?=\/|https?:\/\/)/;
const NAMED_TIME = /(?:^|\s)(rt|request_time|duration|response_time|elapsed|time)(?:_(s|ms|us))?[=:]"?([\d.]+[mun]?s?)/;
const ESCAPES: Record<string, string> = { n: "\n", r: "\r", t: "\t" };

/** Undefined if the line is not one of an access log. */
export function readAccessLine(line: string, unit: TimeUnit | undefined): Entry | undefined {
  const fields = [...line.matchAll(QUOTED)];
  // The first that looks so is the request. The referrer, which may hold a query too, comes later.
  const at = fields.findIndex(([, field = ""]) => REQUEST.test(field));
  const request = fields[at];
  if (!request) return undefined;
  const [whole, target = ""] = request;
  const [start = "", method] = REQUEST.exec(target) ?? [];
  const rest = line.slice(request.index + whole.length);
  const [counts = "", status] = /^ (\d{3})(?: (?:\d+|-))?(?= |$)/.exec(rest) ?? [];
  const entry: Entry = { method, status: status === undefined ? undefined : Number(status) };
  const version = target.lastIndexOf(" HTTP/");
  readUrl(entry, unescaped(target.slice(start.length, version < 0 ? undefined : version)));
  if (method === "POST") {
    const bodies = fields.slice(at + 1).map(([, field = ""]) => unescaped(field));
    const body = bodies.find(mayBeSparql);
    if (body !== undefined) readBody(entry, body);
  }
  readTime(entry, rest.slice(counts.length), unit);
  return entry;
}

/** nginx writes seconds with a fraction, and Apache's `%D` whole microseconds. */
function readTime(entry: Entry, rest: string, unit: TimeUnit | undefined): void {
  const unquoted = rest.replace(QUOTED, (_, field: string) => (/^[\d.]+$/.test(field) ? field : "-"));
  const [, , namedUnit, named] = NAMED_TIME.exec(unquoted) ?? [];
  const words = unquoted.split(" ");
  const time =
    named ??
    words.find((word) => /^\d+(\.\d+|(\.\d+)?[mµun]?s)$/.test(word)) ??
    words.findLast((word) => /^\d+$/.test(word));
  if (time === undefined) return;
  setTime(entry, time, (namedUnit as TimeUnit | undefined) ?? unit ?? (time.includes(".") ? "s" : undefined), "us");
}

/** Servers write a quote, a control character and each byte past ASCII with a backslash. */
function unescaped(field: string): string {
  if (!field.includes("\\")) return field;
  return field.replace(/((?:\\x[\da-fA-F]{2})+)|\\(.)/g, (_, bytes: string | undefined, character: string) => {
    if (bytes === undefined) return ESCAPES[character] ?? character;
    return new TextDecoder().decode(Uint8Array.from(bytes.split("\\x").slice(1), (hex) => parseInt(hex, 16)));
  });
}
