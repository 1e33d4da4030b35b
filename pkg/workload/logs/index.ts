// Reads logs line by line, tells their formats apart, and hands each query to the tally.
import { Reading, type Tally } from "../../runtime/bindings.js";
import { Reader } from "../../runtime/reader.js";
import type { Dump } from "../../statistics.js";
import { counted } from "../../words.js";
import type { LogFormat, LogOptions, LogSummary, TimeUnit } from "../types.js";
import { readAccessLine } from "./access.js";
import type { Entry } from "./entry.js";
import { FusekiLog } from "./fuseki.js";
import { JsonLog } from "./json.js";
import { DamagedLog, linesOf } from "./lines.js";

const LISTED_LINES = 5;
const LISTED_PATHS = 4;
const PAUSE_INTERVAL_MS = 200;
const UNIT_NAMES: Record<TimeUnit, string> = {
  s: "seconds",
  ms: "milliseconds",
  us: "microseconds",
  ns: "nanoseconds",
};

export class LogReader {
  readonly logs: LogSummary[] = [];
  readonly counts = { updates: 0, withoutText: 0, notSparql: 0 };
  readonly #tally: Tally;
  readonly #options: LogOptions;
  /** One for all files, since a request may begin in one and end in the next. */
  readonly #fuseki = new FusekiLog((entry) => this.#add(entry));
  readonly #json: JsonLog;
  readonly #damages: string[] = [];
  readonly #paths = new Set<string>();
  #guessed = 0;
  #assumedUnit: TimeUnit | undefined;

  constructor(tally: Tally, options: LogOptions) {
    this.#tally = tally;
    this.#options = options;
    this.#json = new JsonLog(options);
  }

  async read(dump: Dump, signal: AbortSignal | undefined, say: (message: string) => void): Promise<void> {
    const reader = new Reader(dump, signal);
    const log: LogSummary = { name: reader.name, formats: [], lines: 0, unreadable: 0, unreadableLines: [] };
    this.logs.push(log);
    let pausedAt = performance.now();
    try {
      for await (const lines of linesOf(reader)) {
        for (const line of lines) this.#count(line, log);
        if (performance.now() - pausedAt < PAUSE_INTERVAL_MS) continue;
        say(`Read ${counted(log.lines, "line")} of ${log.name}`);
        // A log that is in memory never waits, and so would let no cancellation in.
        await new Promise((resolve) => setTimeout(resolve));
        pausedAt = performance.now();
      }
    } catch (error) {
      if (!(error instanceof DamagedLog)) throw error;
      this.#damages.push(`${log.name} was read only to line ${log.lines}: ${error.message}.`);
    } finally {
      reader.close();
    }
  }

  /** Counts the requests that are still open, and gives the warnings. */
  end(): string[] {
    this.#fuseki.end();
    const warnings = [...this.#damages];
    for (const { name, unreadable, unreadableLines } of this.logs.filter((log) => log.unreadable > 0)) {
      const numbers = unreadableLines.join(", ") + (unreadable > LISTED_LINES ? " and more" : "");
      warnings.push(`${counted(unreadable, "line")} of ${name} could not be read: ${numbers}.`);
    }
    if (this.counts.withoutText > 0) {
      const requests = counted(this.counts.withoutText, "POST request");
      warnings.push(`The log does not hold the body of ${requests}, so any query in it is missing here.`);
    }
    if (this.#guessed > 0) {
      warnings.push(
        `In ${counted(this.#guessed, "query", "queries")} the log has lost the ends of comments, which were guessed. ` +
          "Fuseki keeps them when it is started with `--verbose`.",
      );
    }
    if (this.#assumedUnit) {
      const unit = UNIT_NAMES[this.#assumedUnit];
      warnings.push(`The log's times have no unit, and were read as ${unit}. If that is wrong, name the time unit.`);
    }
    if (this.#paths.size > 1) {
      const paths = [...this.#paths].slice(0, LISTED_PATHS).join(", ") + (this.#paths.size > LISTED_PATHS ? ", …" : "");
      warnings.push(`The queries went to several paths: ${paths}. If these serve different data, name one path.`);
    }
    return warnings;
  }

  #count(line: string | undefined, log: LogSummary): void {
    log.lines++;
    if (line !== undefined && (this.#readLine(line, log.formats) || line.trim() === "")) return;
    if (log.unreadable++ < LISTED_LINES) log.unreadableLines.push(log.lines);
  }

  #readLine(line: string, formats: LogFormat[], mayBeJson = true): boolean {
    const note = (format: LogFormat): true => {
      if (!formats.includes(format)) formats.push(format);
      return true;
    };
    const isInPlainQuery = this.#fuseki.isInQuery && !formats.includes("json");
    if (mayBeJson && !isInPlainQuery && /^\s*\{/.test(line)) {
      const { entry, wrapped } = this.#json.read(line) ?? {};
      if (!entry) return false;
      if (entry.text !== undefined || entry.isUpdate || entry.path !== undefined) this.#add(entry);
      else if (wrapped === undefined) return false;
      else for (const inner of wrapped.trimEnd().split("\n")) this.#readLine(inner, formats, false);
      return note("json");
    }
    if (this.#fuseki.read(line)) return this.#fuseki.hasRequests ? note("fuseki") : true;
    const entry = readAccessLine(line, this.#options.timeUnit);
    if (!entry) return false;
    // Fuseki can write an access log into its own, which would count each request twice.
    if (formats.includes("fuseki")) return true;
    this.#add(entry);
    return note("access");
  }

  #add({ text, isUpdate, isFlattened = false, method, path, graphs = "", ms, assumedUnit, status }: Entry): void {
    if (path !== undefined && !isAtOrBelow(path, this.#options.path)) return;
    if (isUpdate) return void this.counts.updates++;
    if (text === undefined) return void (method === "POST" && this.counts.withoutText++);
    const reading = this.#tally.add(text, ms, status, graphs, isFlattened);
    if (reading === Reading.Update) return void this.counts.updates++;
    if (reading === Reading.NotSparql) return void this.counts.notSparql++;
    if (reading === Reading.GuessedQuery) this.#guessed++;
    this.#assumedUnit ??= assumedUnit;
    if (path !== undefined && this.#paths.size <= LISTED_PATHS) this.#paths.add(datasetOf(path));
  }
}

function isAtOrBelow(path: string, wanted: string | undefined): boolean {
  return wanted === undefined || `${path}/`.startsWith(wanted.replace(/^\/?/, "/").replace(/\/?$/, "/"));
}

/** `/data`, `/data/query` and `/data/sparql` are one dataset. What follows `;` may be a client's session. */
function datasetOf(path: string): string {
  return path
    .replace(/;.*/, "")
    .replace(/(.)\/(sparql|query)?\/?$/, "$1")
    .slice(0, 80);
}
