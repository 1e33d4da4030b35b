import type { Fetch } from "sparql-advisor";
import type { Dump, StoreReply, StoreRequest } from "./messages.js";

/** A store in a worker that answers like an endpoint. It takes one request at a time. */
export class EmbeddedStore {
  readonly #dump: Dump | undefined;
  #worker: Worker | undefined;
  #loadMs = 0;
  /** Settles when the worker has answered its last request, or has been ended. */
  #idle: Promise<unknown> = Promise.resolve();
  #settle: ((reply: StoreReply) => void) | undefined;

  /** Without a dump, it holds the sample. */
  constructor(dump: Dump | undefined) {
    this.#dump = dump;
  }

  /** Loads the data unless it is loaded. */
  async open(signal: AbortSignal): Promise<void> {
    await this.#idle;
    signal.throwIfAborted();
    if (this.#worker) return;
    const started = performance.now();
    this.#worker = new Worker(new URL("./worker.ts", import.meta.url), { type: "module", name: "store" });
    this.#worker.onmessage = ({ data }: MessageEvent<StoreReply>) => this.#settle?.(data);
    this.#worker.onerror = () =>
      this.#settle?.({ error: "The built-in store could not start. Reload the page.", fatal: true });
    const reply = await this.#send({ dump: this.#dump }, signal, 0);
    this.#loadMs = performance.now() - started;
    if (!("error" in reply)) return;
    this.close();
    signal.throwIfAborted();
    throw new Error(reply.error);
  }

  /** For form-encoded POST requests. */
  readonly fetch: Fetch = async (_url, { body, signal }) => {
    await this.open(signal);
    // Ending the worker costs a reload, so an abandoned query gets as long as a reload would take to finish.
    const reply = await this.#send({ query: new URLSearchParams(body).get("query") ?? "" }, signal, this.#loadMs);
    if ("body" in reply) return new Response(reply.body, { headers: { "Content-Type": reply.type } });
    return new Response(reply.error, { status: reply.fatal ? 500 : 400, headers: { "Content-Type": "text/plain" } });
  };

  close(): void {
    this.#worker?.terminate();
    this.#worker = undefined;
    this.#settle?.({ error: "The built-in store was stopped.", fatal: true });
  }

  #send(request: StoreRequest, signal: AbortSignal, graceMs: number): Promise<StoreReply> {
    let timer: ReturnType<typeof setTimeout> | undefined;
    const abandon = (): void => {
      timer = setTimeout(() => this.close(), graceMs);
    };
    signal.addEventListener("abort", abandon);
    const answered = new Promise<StoreReply>((resolve) => {
      this.#settle = (reply) => {
        this.#settle = undefined;
        clearTimeout(timer);
        signal.removeEventListener("abort", abandon);
        if ("error" in reply && reply.fatal) this.close();
        resolve(reply);
      };
    });
    this.#idle = answered;
    this.#worker?.postMessage(request);
    return answered;
  }
}
