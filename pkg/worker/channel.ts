// Calls between two threads. Plain data is cloned; callbacks, signals, streams and responses stay where they are and
// are reached through handles.
import { EndpointError } from "../endpoint/error.js";
import type { Failure } from "../endpoint/types.js";
import { chunksOf, isSequence } from "../runtime/reader.js";
import type { Source } from "../statistics.js";

type Callback = (...args: never[]) => unknown;

type Handle =
  | { $: "function"; id: number }
  | { $: "signal"; id: number; aborted: boolean }
  | { $: "stream"; id: number }
  | { $: "response"; status: number; headers: [string, string][]; body: unknown };

interface PackedError {
  name: string;
  message: string;
  failure?: Failure;
}

export type Message =
  | { type: "call"; id: number; target: string | number; args: unknown[] }
  | { type: "return"; id: number; value?: unknown; error?: PackedError }
  | { type: "abort"; id: number };

/** Handles are looked for down to `profile([{ source }])`: in the arguments, in an array, in an object. */
const HANDLE_DEPTH = 3;

export class Channel {
  readonly #post: (message: Message) => void;
  readonly #targets = new Map<string | number, Callback>();
  readonly #signals = new Map<number, AbortController>();
  readonly #pending = new Map<number, { resolve: (value: unknown) => void; reject: (error: unknown) => void }>();
  #lastId = 0;
  #closed: Error | undefined;

  /** @param methods What the other side may call by name. */
  constructor(post: (message: Message) => void, methods: Record<string, Callback> = {}) {
    this.#post = post;
    for (const [name, method] of Object.entries(methods)) this.#targets.set(name, method);
  }

  async call(target: string | number, args: unknown[]): Promise<unknown> {
    if (this.#closed) throw this.#closed;
    const id = ++this.#lastId;
    const releases: (() => void)[] = [];
    try {
      return await new Promise((resolve, reject) => {
        this.#pending.set(id, { resolve, reject });
        this.#post({ type: "call", id, target, args: this.#pack(args, HANDLE_DEPTH, releases) as unknown[] });
      });
    } finally {
      this.#pending.delete(id);
      for (const release of releases) release();
    }
  }

  receive(message: Message): void {
    if (message.type === "call") void this.#answer(message.id, message.target, message.args);
    else if (message.type === "abort") this.#signals.get(message.id)?.abort();
    else if (message.error) this.#pending.get(message.id)?.reject(unpackError(message.error));
    else this.#pending.get(message.id)?.resolve(this.#unpack(message.value, 0, []));
  }

  /** Rejects every call in progress, and all later ones. */
  close(reason: Error): void {
    this.#closed = reason;
    for (const { reject } of this.#pending.values()) reject(reason);
  }

  async #answer(id: number, target: string | number, args: unknown[]): Promise<void> {
    const signals: number[] = [];
    try {
      const callback = this.#targets.get(target);
      if (!callback) throw new Error("The call that this belongs to has ended.");
      const value = await callback(...(this.#unpack(args, HANDLE_DEPTH, signals) as never[]));
      this.#post({ type: "return", id, value: value instanceof Response ? this.#pack(value, 0, []) : value });
    } catch (error) {
      this.#post({ type: "return", id, error: packError(error) });
    } finally {
      for (const signal of signals) this.#signals.delete(signal);
    }
  }

  #pack(value: unknown, depth: number, releases: (() => void)[]): unknown {
    const handle = this.#handleFor(value, releases);
    return handle ?? mapChildren(value, depth, (child) => this.#pack(child, depth - 1, releases));
  }

  #handleFor(value: unknown, releases: (() => void)[]): Handle | undefined {
    if (value instanceof Response) {
      return {
        $: "response",
        status: value.status,
        headers: [...value.headers],
        body: this.#pack(value.body, 0, releases),
      };
    }
    const id = ++this.#lastId;
    if (typeof value === "function") {
      this.#targets.set(id, value as Callback);
      releases.push(() => this.#targets.delete(id));
      return { $: "function", id };
    }
    if (value instanceof AbortSignal) {
      const abort = (): void => this.#post({ type: "abort", id });
      value.addEventListener("abort", abort);
      releases.push(() => value.removeEventListener("abort", abort));
      return { $: "signal", id, aborted: value.aborted };
    }
    if (!isSequence(value) || Array.isArray(value)) return undefined;
    const chunks = chunksOf(value as Source);
    const release = (): void => {
      this.#targets.delete(id);
      chunks.return().catch(() => undefined);
    };
    this.#targets.set(id, async (isWanted: boolean) => {
      // A view would be cloned with all of its buffer.
      const chunk = isWanted ? (await chunks.next()).value?.slice() : undefined;
      if (!chunk) release();
      return chunk;
    });
    releases.push(release);
    return { $: "stream", id };
  }

  #unpack(value: unknown, depth: number, signals: number[]): unknown {
    const handle = value as Handle | null | undefined;
    switch (handle?.$) {
      case "function":
        return (...args: unknown[]) => {
          const result = this.call(handle.id, args);
          // Nobody awaits a progress callback, so its failure must not count as unhandled.
          result.catch(() => undefined);
          return result;
        };
      case "signal": {
        const controller = new AbortController();
        if (handle.aborted) controller.abort();
        this.#signals.set(handle.id, controller);
        signals.push(handle.id);
        return controller.signal;
      }
      case "stream":
        return new ReadableStream<Uint8Array>({
          pull: async (stream) => {
            const chunk = (await this.call(handle.id, [true])) as Uint8Array | undefined;
            if (chunk) stream.enqueue(chunk);
            else stream.close();
          },
          cancel: () => void this.call(handle.id, [false]).catch(() => undefined),
        });
      case "response":
        return new Response(this.#unpack(handle.body, 0, signals) as ReadableStream | null, handle);
      default:
        return mapChildren(value, depth, (child) => this.#unpack(child, depth - 1, signals));
    }
  }
}

function mapChildren(value: unknown, depth: number, change: (child: unknown) => unknown): unknown {
  if (depth === 0 || typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return value.map(change);
  if (Object.getPrototypeOf(value) !== Object.prototype) return value;
  return Object.fromEntries(Object.entries(value).map(([key, child]) => [key, change(child)]));
}

function packError(error: unknown): PackedError {
  if (!(error instanceof Error)) return { name: "Error", message: String(error) };
  return {
    name: error.name,
    message: error.message,
    failure: error instanceof EndpointError ? error.failure : undefined,
  };
}

function unpackError({ name, message, failure }: PackedError): Error {
  if (failure) return new EndpointError(failure);
  return name === "TypeError" ? new TypeError(message) : Object.assign(new Error(message), { name });
}
