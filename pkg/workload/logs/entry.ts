// One request, whichever log it is from.
import type { TimeUnit } from "../types.js";

export interface Entry {
  /** Absent if the log does not hold it. */
  text?: string;
  isUpdate?: boolean;
  /** Whether the log has turned the text's line breaks into spaces. */
  isFlattened?: boolean;
  method?: string;
  path?: string;
  /** The `default-graph-uri` and `named-graph-uri` parameters, as in a URL. */
  graphs?: string;
  ms?: number;
  /** The unit that was taken for a time that has none. */
  assumedUnit?: TimeUnit;
  status?: number;
}

const MILLISECONDS: Record<TimeUnit, number> = { s: 1000, ms: 1, us: 1e-3, ns: 1e-6 };
const UNITS: Record<string, TimeUnit> = { s: "s", ms: "ms", us: "us", µs: "us", μs: "us", ns: "ns" };
const FORM = /^(?:[\w-]+=[^&\s]*&)*(?:query|update)=/;
const FIRST_WORD =
  /^\s*(?:#|(?:prefix|base|define|select|ask|construct|describe|insert|delete|with|load|clear|drop|create)\b)/i;

/** Sets the time, if the value is one: a number, or its text with or without a unit. */
export function setTime(entry: Entry, value: unknown, known: TimeUnit | undefined, assumed: TimeUnit): void {
  const [, digits, suffix = ""] =
    typeof value === "string" ? (/^(\d+(?:\.\d+)?) ?([mµμun]?s)?$/.exec(value) ?? []) : [];
  const number = typeof value === "number" ? value : Number(digits);
  if (!Number.isFinite(number) || number < 0) return;
  const unit = UNITS[suffix] ?? known;
  entry.ms = number * MILLISECONDS[unit ?? assumed];
  entry.assumedUnit = unit ? undefined : assumed;
}

/** Takes the path and the protocol's parameters from a whole URL, or from one without its host. */
export function readUrl(entry: Entry, url: string): void {
  const mark = url.indexOf("?");
  entry.path = (mark < 0 ? url : url.slice(0, mark)).replace(/^https?:\/\/[^/]*/, "") || "/";
  if (mark >= 0) readParameters(entry, url.slice(mark + 1));
}

export function readParameters(entry: Entry, parameters: string): void {
  for (const parameter of parameters.split("&")) {
    if (parameter.startsWith("query=")) entry.text ??= formDecoded(parameter.slice("query=".length));
    else if (parameter.startsWith("update=")) entry.isUpdate = true;
    else if (/^(default|named)-graph-uri=./.test(parameter)) entry.graphs = `${entry.graphs ?? ""}&${parameter}`;
  }
}

/** Whether a field of unknown meaning starts as a form or as a request does. */
export function mayBeSparql(field: string): boolean {
  return FORM.test(field) || FIRST_WORD.test(field);
}

/** Reads the body of a POST, which is a form or the text itself. */
export function readBody(entry: Entry, body: string): void {
  if (FORM.test(body)) readParameters(entry, body);
  else entry.text ??= body;
}

function formDecoded(value: string): string {
  try {
    return decodeURIComponent(value.replaceAll("+", " "));
  } catch {
    // This is slower, and lets a stray `%` or a byte that is not UTF-8 pass, as servers do.
    return new URLSearchParams(`value=${value}`).get("value") ?? "";
  }
}
