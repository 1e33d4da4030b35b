// JSON lines, with the names that web servers and programs commonly give their fields.
import type { LogOptions, TimeUnit } from "../types.js";
import { type Entry, mayBeSparql, readBody, readUrl, setTime } from "./entry.js";

type Fields = Record<string, unknown>;
type Meaning =
  | { is: "query" | "text" | "update" | "url" | "method" | "status" | "line" }
  | { is: "time"; unit: TimeUnit | undefined; isVague: boolean };

/** All are matched against a name in small letters, without `_`, `-` and `.`. */
const NAMES = {
  query: /^(sparql|(sparql|url)?query(string|text)?)$/,
  text: /^(q|text|(request|req)?body|args|params)$/,
  update: /^(sparql)?update$/,
  url: /^((http)?request(ur[il]|path|line)?|ur[il](full|original)?|path)$/,
  method: /^((http)?request|http)?method$/,
  status: /^(http|response|downstream)?(status(code)?|code)$/,
  line: /^(log|message|msg)$/,
};
const TIME_NAME =
  /^(query|request|response|exec|execution|total|run|wall|processing)?(duration|elapsed(?:time)?|latency|took|time(?:taken)?|)(?:in)?(s|secs?|seconds|ms|msec|millis|milliseconds|us|micros|microseconds|ns|nanos|nanoseconds)?$/;
const DEEPEST_FIELD = 3;
/** A `time` above this is a date. */
const LONGEST_VAGUE_TIME = 1e8;
const MOST_REMEMBERED_NAMES = 10_000;

export interface JsonLine {
  entry: Entry;
  /** The line of another log, which Docker or a log shipper has wrapped. */
  wrapped?: string;
}

export class JsonLog {
  readonly #options: LogOptions;
  readonly #meanings = new Map<string, Meaning | undefined>();

  constructor(options: LogOptions) {
    this.#options = options;
  }

  /** Undefined if the line is no JSON object. */
  read(line: string): JsonLine | undefined {
    let fields: Fields;
    try {
      fields = JSON.parse(line) as Fields;
    } catch {
      return undefined;
    }
    const { queryField, timeField, timeUnit } = this.#options;
    const found: JsonLine = { entry: {} };
    this.#readFields(fields, found, 1);
    const text = queryField === undefined ? undefined : fieldAt(fields, queryField);
    if (typeof text === "string") {
      found.entry.text = undefined;
      readBody(found.entry, text);
    }
    if (timeField !== undefined) {
      const unit = timeUnit ?? unitOf(/(?:[_.-]|^|(?<=[a-z])(?=[A-Z]))([A-Za-z][a-z]*)$/.exec(timeField)?.[1]);
      setTime(found.entry, fieldAt(fields, timeField), unit, "ms");
    }
    return found;
  }

  #readFields(fields: Fields, found: JsonLine, depth: number): void {
    const nested: Fields[] = [];
    for (const [name, value] of Object.entries(fields)) {
      if (typeof value !== "object") this.#readField(this.#meaningOf(name), value, found);
      else if (value !== null && !Array.isArray(value)) nested.push(value as Fields);
    }
    if (depth < DEEPEST_FIELD) for (const inner of nested) this.#readFields(inner, found, depth + 1);
  }

  #readField(meaning: Meaning | undefined, value: unknown, found: JsonLine): void {
    const { entry } = found;
    if (meaning?.is === "time") {
      const isDate = meaning.isVague && Number(value) > LONGEST_VAGUE_TIME;
      const isBetter = entry.ms === undefined || (entry.assumedUnit !== undefined && meaning.unit !== undefined);
      if (!isBetter || isDate || this.#options.timeField !== undefined) return;
      return setTime(entry, value, meaning.unit ?? this.#options.timeUnit, "ms");
    }
    if (meaning?.is === "status" && Number(value) >= 100 && Number(value) < 600) entry.status ??= Number(value);
    if (typeof value !== "string" || value === "" || value === "-") return;
    if (meaning?.is === "query" || (meaning?.is === "text" && mayBeSparql(value))) readBody(entry, value);
    else if (meaning?.is === "update") entry.isUpdate ||= mayBeSparql(value);
    else if (meaning?.is === "method") entry.method ??= value;
    else if (meaning?.is === "line") found.wrapped ??= value;
    else if (meaning?.is === "url") {
      const [, method, url] = /^(?:([A-Z]+) )?((?:\/|https?:\/\/)\S*)/.exec(value) ?? [];
      entry.method ??= method;
      if (url !== undefined) readUrl(entry, url);
    }
  }

  #meaningOf(name: string): Meaning | undefined {
    if (this.#meanings.has(name)) return this.#meanings.get(name);
    const meaning = meaningOf(name.toLowerCase().replace(/[_.-]/g, ""));
    if (this.#meanings.size < MOST_REMEMBERED_NAMES) this.#meanings.set(name, meaning);
    return meaning;
  }
}

function meaningOf(name: string): Meaning | undefined {
  const is = (Object.keys(NAMES) as (keyof typeof NAMES)[]).find((key) => NAMES[key].test(name));
  if (is) return { is };
  const [, , noun, unit] = TIME_NAME.exec(name) ?? [];
  // `requests` and `totals` are not seconds.
  if (!noun && (unit === undefined || unit === "s")) return undefined;
  // nginx's `$request_time` is in seconds. Its `$msec`, like many a `time`, is the date.
  return {
    is: "time",
    unit: name === "requesttime" ? "s" : unitOf(unit),
    isVague: /^(time|msec|requesttime)/.test(name),
  };
}

function unitOf(word = ""): TimeUnit | undefined {
  const starts = { s: /^(s$|sec)/i, ms: /^(ms|milli)/i, us: /^(us$|micro)/i, ns: /^(ns$|nano)/i };
  return (Object.keys(starts) as TimeUnit[]).find((unit) => starts[unit].test(word));
}

/** A name may hold dots itself, or be a path through objects. */
function fieldAt(fields: Fields, path: string): unknown {
  if (Object.hasOwn(fields, path)) return fields[path];
  return path.split(".").reduce<unknown>((value, name) => (value as Fields | null | undefined)?.[name], fields);
}
