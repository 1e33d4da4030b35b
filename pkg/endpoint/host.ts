import type { Control, Fetch, Progress } from "./types.js";

interface HttpRequest {
  url: string;
  accept: string;
  /** Form-encoded; the request is a GET without it. */
  body?: string;
  authorization?: string;
  timeoutMs: number;
}

/** Why no bytes came. The Rust side words the message. */
interface Fault {
  cause: "cancelled" | "timeout" | "network" | "cors" | "mixed-content";
  detail: string;
}

/** The longest delay that `setTimeout` takes. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;
const REACH_TIMEOUT_MS = 3000;
export const USER_AGENT = "sparql-advisor";

/** The network and the clock, as the WebAssembly module sees them: one exchange at a time. */
export class Host {
  readonly #control: Control;
  #exchange = new AbortController();
  #timer: ReturnType<typeof setTimeout> | undefined;
  #response: Response | undefined;
  #reader: ReadableStreamDefaultReader<Uint8Array> | undefined;
  /** Ends the wait in progress, since a caller's own `fetch` may ignore its signal. */
  #interrupt: (() => void) | undefined;
  readonly #abort = (): void => {
    this.#exchange.abort();
    this.#interrupt?.();
  };

  constructor(control: Control) {
    this.#control = control;
  }

  now(): number {
    return performance.now();
  }

  progress(progress: Progress): void {
    // An exception must not unwind through the module, which would leave the operation pending for ever.
    try {
      this.#control.onProgress?.(progress);
    } catch (error) {
      console.error(error);
    }
  }

  /** Resolves once the headers are in; rejects with a `Fault`. */
  async send(request: HttpRequest): Promise<{ status: number; redirected: boolean }> {
    this.close();
    this.#exchange = new AbortController();
    const headers: Record<string, string> = { Accept: request.accept };
    if (request.body !== undefined) headers["Content-Type"] = "application/x-www-form-urlencoded";
    if (request.authorization !== undefined) headers.Authorization = request.authorization;
    const init = { method: request.body === undefined ? "GET" : "POST", headers, body: request.body };
    try {
      this.#control.signal?.throwIfAborted();
      this.#control.signal?.addEventListener("abort", this.#abort);
      this.#timer = setTimeout(this.#abort, Math.min(request.timeoutMs, LONGEST_TIMER_MS));
      const send = this.#control.fetch ?? fetchUncached;
      this.#response = await this.#unlessAborted(send(request.url, { ...init, signal: this.#exchange.signal }));
      this.#reader = this.#response.body?.getReader();
      return { status: this.#response.status, redirected: this.#response.redirected };
    } catch (error) {
      const fault = this.#fault(error);
      if (fault.cause === "network" && !this.#control.fetch) fault.cause = await this.#browserCause(request.url);
      throw fault;
    }
  }

  header(name: string): string | undefined {
    return this.#response?.headers.get(name) ?? undefined;
  }

  /** Resolves with the next part of the body, or with nothing at its end; rejects with a `Fault`. */
  async read(): Promise<Uint8Array | undefined> {
    try {
      return this.#reader && (await this.#unlessAborted(this.#reader.read())).value;
    } catch (error) {
      throw this.#fault(error);
    }
  }

  /** Drops the exchange, finished or not. */
  close(): void {
    clearTimeout(this.#timer);
    this.#control.signal?.removeEventListener("abort", this.#abort);
    this.#reader?.cancel().catch(() => undefined);
    this.#reader = this.#response = undefined;
  }

  #unlessAborted<T>(promise: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      this.#interrupt = () => reject(new Error("aborted"));
      if (this.#exchange.signal.aborted) this.#interrupt();
      promise.then(resolve, reject);
    });
  }

  #fault(error: unknown): Fault {
    if (this.#control.signal?.aborted) return { cause: "cancelled", detail: "" };
    if (this.#exchange.signal.aborted) return { cause: "timeout", detail: "" };
    // Node hides the reason behind "fetch failed".
    const reason = error instanceof Error && error.cause instanceof Error ? error.cause : error;
    if (!(reason instanceof Error)) return { cause: "network", detail: String(reason) };
    const code = "code" in reason ? String(reason.code) : reason.name;
    return { cause: /^UND_ERR_(HEADERS|BODY)_TIMEOUT$/.test(code) ? "timeout" : "network", detail: reason.message || code };
  }

  /** A browser reports a missing CORS header just like a host that is down; an opaque request tells them apart. */
  async #browserCause(url: string): Promise<Fault["cause"]> {
    if (typeof location === "undefined") return "network";
    const target = new URL(url);
    if (target.origin === location.origin) return "network";
    target.search = "";
    try {
      const signal = AbortSignal.timeout(REACH_TIMEOUT_MS);
      await fetch(target, { method: "HEAD", mode: "no-cors", credentials: "omit", cache: "no-store", signal });
      return "cors";
    } catch {
      const loopback = /^(localhost|127(\.\d+){3}|\[::1\])$/.test(target.hostname);
      return location.origin.startsWith("https:") && target.protocol === "http:" && !loopback ? "mixed-content" : "network";
    }
  }
}

/** An answer from the browser's cache would be timed as if the store had given it. */
const fetchUncached: Fetch = (url, init) => {
  // Public endpoints ask clients to name themselves. In a browser the header would cost a preflight request.
  const headers = typeof location === "undefined" ? { ...init.headers, "User-Agent": USER_AGENT } : init.headers;
  return fetch(url, { ...init, headers, cache: "no-store" });
};
