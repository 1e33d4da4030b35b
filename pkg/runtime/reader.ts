import type { Dump, Source } from "../statistics.js";

/** Small enough that progress and cancellation are prompt, and that a module never holds a whole dump. */
const CHUNK_BYTES = 256 * 1024;

/** Reads any `Source` as chunks of bytes, and can look at its start first. */
export class Reader {
  readonly name: string;
  readonly size: number | undefined;
  readonly #chunks: AsyncGenerator<Uint8Array, void>;
  readonly #signal: AbortSignal | undefined;
  readonly #ahead: Uint8Array[] = [];

  constructor({ source, name }: Dump, signal?: AbortSignal) {
    const content = typeof source === "string" ? new TextEncoder().encode(source) : source;
    this.name = name ?? (content instanceof Blob && "name" in content ? String(content.name) : "unnamed file");
    this.size = content instanceof Blob ? content.size : asBytes(content)?.length;
    this.#chunks = chunksOf(content);
    this.#signal = signal;
  }

  async read(): Promise<Uint8Array | undefined> {
    this.#signal?.throwIfAborted();
    return this.#ahead.shift() ?? this.#pull();
  }

  /** The first `length` bytes or a little more, or all if there are fewer. They remain to be read. */
  async peek(length: number): Promise<Uint8Array> {
    let total = this.#ahead.reduce((sum, chunk) => sum + chunk.length, 0);
    for (let chunk; total < length && (chunk = await this.#pull()); total += chunk.length)
      this.#ahead.push(chunk.slice());
    const bytes = new Uint8Array(total);
    let offset = 0;
    for (const chunk of this.#ahead) {
      bytes.set(chunk, offset);
      offset += chunk.length;
    }
    return bytes;
  }

  /** Releases a stream that was not read to its end. */
  close(): void {
    this.#chunks.return().catch(() => undefined);
  }

  /** A stream that has stalled must not hold up a cancellation. */
  #pull(): Promise<Uint8Array | undefined> {
    const signal = this.#signal;
    return new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      const abort = (): void => reject(signal?.reason);
      signal?.addEventListener("abort", abort);
      void this.#chunks
        .next()
        .then(({ value }) => resolve(value ?? undefined), reject)
        .finally(() => signal?.removeEventListener("abort", abort));
    });
  }
}

function asBytes(value: unknown): Uint8Array | undefined {
  if (ArrayBuffer.isView(value)) return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  return value instanceof ArrayBuffer ? new Uint8Array(value) : undefined;
}

export async function* chunksOf(source: Source): AsyncGenerator<Uint8Array, void> {
  let heldBack = "";
  for await (const part of partsOf(source)) {
    let bytes = asBytes(part);
    if (typeof part === "string") {
      // A surrogate pair may be split between two strings.
      const text = heldBack + part;
      heldBack = /[\ud800-\udbff]/.test(text.slice(-1)) ? text.slice(-1) : "";
      bytes = new TextEncoder().encode(heldBack ? text.slice(0, -1) : text);
    }
    if (!bytes) throw new TypeError("Give the file as text, bytes, a Blob, or a stream of bytes or text.");
    for (let start = 0; start < bytes.length; start += CHUNK_BYTES) yield bytes.subarray(start, start + CHUNK_BYTES);
  }
}

async function* partsOf(source: unknown): AsyncGenerator<unknown, void> {
  const stream = source instanceof Blob ? source.stream() : source;
  if (stream instanceof ReadableStream) {
    // Not every browser can iterate over a stream.
    const reader = stream.getReader();
    try {
      for (let part; !(part = await reader.read()).done;) yield part.value;
    } finally {
      reader.cancel().catch(() => undefined);
    }
  } else if (isSequence(source)) yield* source;
  else yield source;
}

/** Whether a source comes in parts: a stream, a generator or an array. */
export function isSequence(value: unknown): value is AsyncIterable<unknown> | Iterable<unknown> {
  if (typeof value !== "object" || value === null || ArrayBuffer.isView(value)) return false;
  return value instanceof ReadableStream || Symbol.asyncIterator in value || Symbol.iterator in value;
}
