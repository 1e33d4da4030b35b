// Fuseki's own log, in which the lines of concurrent requests are mixed and each has its request's number:
//
//   10:15:30 INFO  Fuseki :: [7] POST http://localhost:3030/data/sparql
//   10:15:30 INFO  Fuseki :: [7] Query = SELECT * { ?s ?p ?o }
//   10:15:31 INFO  Fuseki :: [7] 200 OK (1.250 s)
import { type Entry, readUrl } from "./entry.js";

/** The layout of what comes before a message is up to the operator, but it is short and holds no request. */
const HEAD_LENGTH = 200;
const MESSAGE = /^[^"]*?(?:^| )\[(\d+)\] (?![\w.]* *(?:INFO|WARN|ERROR|DEBUG)\b)/;
const RECORD = /^\[?\d[\d\-/:.,T +Z]{7,}[^"{}]*?\b(?:INFO|WARN|WARNING|ERROR|DEBUG|TRACE)\b/;
const START = /^(GET|POST|HEAD|PUT|DELETE|PATCH|OPTIONS) (?=https?:\/\/|\/)/;
const TIME = /\((\d[\d.,'’\s]*) m?s\)$/;
/** The lines of a request whose end never comes are not kept for ever. */
const MOST_PENDING = 10_000;
const LONGEST_TEXT = 8 * 2 ** 20;

export class FusekiLog {
  /** Whether any request has been seen. Other programs write lines with a time and a level too. */
  hasRequests = false;
  readonly #emit: (entry: Entry) => void;
  readonly #pending = new Map<string, Entry>();
  /** The message that may go on in the next line: a query in verbose mode, a status with an error, or any other. */
  #open: { part: "query" | "status" | "other"; id: string } | undefined;

  constructor(emit: (entry: Entry) => void) {
    this.#emit = emit;
  }

  /** Whether the line is one of Fuseki's. */
  read(line: string): boolean {
    const head = line.slice(0, HEAD_LENGTH);
    const message = MESSAGE.exec(head);
    // In a query, `[1] ` may stand in a comment.
    if (message && (this.#open?.part !== "query" || !/[#'{?]/.test(message[0]))) {
      this.#readMessage(message[1] ?? "", line.slice(message[0].length));
      return true;
    }
    if (!RECORD.test(head)) return this.#readContinuation(line);
    this.#open = undefined;
    return true;
  }

  /** Whether the next line belongs to a query, whatever it looks like. */
  get isInQuery(): boolean {
    return this.#open?.part === "query";
  }

  /** Gives the requests whose end the log does not have, without a time. */
  end(): void {
    for (const id of this.#pending.keys()) this.#finish(id);
    this.#open = undefined;
  }

  #readMessage(id: string, message: string): void {
    this.#open = undefined;
    const [start, method] = START.exec(message) ?? [];
    if (start !== undefined) {
      // After a restart, the numbers begin again.
      this.#finish(id);
      const entry = this.#entry(id);
      entry.method = method;
      readUrl(entry, message.slice(start.length));
    } else if (message.startsWith("Query =")) {
      this.#readQuery(id, message.slice("Query =".length).trim());
    } else if (/^(Form update|Update)\b/.test(message)) {
      this.#entry(id).isUpdate = true;
      if (message.trimEnd().endsWith("=")) this.#open = { part: "other", id };
    } else if (/^[1-5]\d\d /.test(message)) {
      this.#entry(id).status = Number(message.slice(0, 3));
      this.#open = { part: "status", id };
      this.#readContinuation(message);
    } else if (/error|exception|Encountered/i.test(message)) {
      this.#open = { part: "other", id };
    }
  }

  #readQuery(id: string, text: string): void {
    const entry = this.#entry(id);
    if (text === "") {
      entry.text = "";
      this.#open = { part: "query", id };
    } else if (entry.text === undefined) {
      // The URL of a GET has the text with its line breaks, and so comes first.
      entry.text = text;
      entry.isFlattened = true;
    }
  }

  #readContinuation(line: string): boolean {
    if (!this.#open) return /^(\s+at |Caused by: |\s+\.\.\. \d+ more|[\w.]+(Exception|Error)\b)/.test(line);
    const { part, id } = this.#open;
    const entry = this.#pending.get(id);
    if (part === "query" && entry?.text !== undefined && entry.text.length < LONGEST_TEXT) entry.text += `${line}\n`;
    const time = part === "status" ? TIME.exec(line.trimEnd().slice(-30))?.[1] : undefined;
    if (entry && time !== undefined) {
      // Seconds always have three decimals, so the digits are milliseconds whatever the locale's separators.
      entry.ms = Number(time.replace(/\D/g, ""));
      this.#finish(id);
      this.#open = undefined;
    }
    return true;
  }

  #entry(id: string): Entry {
    const known = this.#pending.get(id);
    if (known) return known;
    if (this.#pending.size >= MOST_PENDING) {
      for (const oldest of [...this.#pending.keys()].slice(0, MOST_PENDING / 2)) this.#finish(oldest);
    }
    const entry: Entry = {};
    this.hasRequests = true;
    this.#pending.set(id, entry);
    return entry;
  }

  #finish(id: string): void {
    const entry = this.#pending.get(id);
    if (!entry) return;
    this.#pending.delete(id);
    // Every query gets a `Query =` line. Unless Fuseki is verbose, an update or an upload may get none at all.
    if (entry.text === undefined && entry.method === "POST") {
      if ((entry.status ?? 0) >= 400 || entry.path?.startsWith("/$/")) return;
      entry.isUpdate = true;
    }
    this.#emit(entry);
  }
}
