// A log's bytes as lines, whether it is gzipped or not, without ever holding much of it.
import { chunksOf, type Reader } from "../../runtime/reader.js";

const LINE_FEED = 0x0a;
const LONGEST_LINE = 8 * 2 ** 20;
/** Deflate packs up to a thousand bytes into one, so it is fed in small pieces. */
const PACKED_BYTES = 16 * 1024;
const OTHER_PACKINGS = { bzip2: "BZh", xz: "\xfd7zXZ", Zstandard: "(\xb5/\xfd", ZIP: "PK\x03\x04" };

/** The rest of a gzipped file cannot be read. What came before it stands. */
export class DamagedLog extends Error {}

/** Gives the lines in batches. One that is too long to hold is `undefined`. */
export async function* linesOf(reader: Reader): AsyncGenerator<(string | undefined)[], void> {
  // Each line is decoded by itself, since a slice of a longer string would keep all of that in memory.
  const decoder = new TextDecoder();
  let unfinished: Uint8Array[] = [];
  let unfinishedBytes = 0;
  const finish = (end: Uint8Array): string | undefined => {
    const isTooLong = unfinishedBytes + end.length > LONGEST_LINE;
    const line = isTooLong ? undefined : decoder.decode(unfinishedBytes > 0 ? joined([...unfinished, end]) : end);
    [unfinished, unfinishedBytes] = [[], 0];
    return line?.endsWith("\r") ? line.slice(0, -1) : line;
  };
  for await (const chunk of await utf8Of(reader)) {
    const lines: (string | undefined)[] = [];
    let start = 0;
    for (let end; (end = chunk.indexOf(LINE_FEED, start)) >= 0; start = end + 1) {
      lines.push(finish(chunk.subarray(start, end)));
    }
    unfinishedBytes += chunk.length - start;
    if (start < chunk.length && unfinishedBytes <= LONGEST_LINE) unfinished.push(chunk.slice(start));
    yield lines;
  }
  if (unfinishedBytes > 0) yield [finish(new Uint8Array())];
}

function joined(parts: Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    whole.set(part, offset);
    offset += part.length;
  }
  return whole;
}

async function utf8Of(reader: Reader): Promise<AsyncIterable<Uint8Array>> {
  const head = String.fromCharCode(...(await reader.peek(8)).subarray(0, 8));
  const packing = Object.entries(OTHER_PACKINGS).find(([, magic]) => head.startsWith(magic))?.[0];
  if (packing) throw new Error(`${reader.name} is packed with ${packing}. Unpack it first: only gzip is read.`);
  if (head.startsWith("\x1f\x8b")) return gunzipped(reader);
  if (head.startsWith("\xff\xfe")) return chunksOf(decoded(reader, "utf-16le"));
  if (head.startsWith("\xfe\xff")) return chunksOf(decoded(reader, "utf-16be"));
  return plain(reader);
}

async function* plain(reader: Reader): AsyncGenerator<Uint8Array, void> {
  for (let chunk; (chunk = await reader.read());) yield chunk;
}

async function* decoded(reader: Reader, encoding: string): AsyncGenerator<string, void> {
  const decoder = new TextDecoder(encoding);
  for await (const chunk of plain(reader)) yield decoder.decode(chunk, { stream: true });
}

async function* gunzipped(reader: Reader): AsyncGenerator<Uint8Array, void> {
  const { readable, writable } = new DecompressionStream("gzip");
  const [input, output] = [writable.getWriter(), readable.getReader()];
  let readError: { cause: unknown } | undefined;
  const read = (): Promise<Uint8Array | undefined> =>
    reader.read().catch((cause: unknown) => void (readError = { cause }));
  // Each write is awaited, since a pipe in Node takes in thousands of chunks before it waits.
  const feed = async (): Promise<void> => {
    for (let chunk; (chunk = await read());) {
      for (let at = 0; at < chunk.length; at += PACKED_BYTES) await input.write(chunk.slice(at, at + PACKED_BYTES));
    }
    await input.close();
  };
  feed().catch(() => "the output fails too, and tells why");
  try {
    for (let part; !(part = await output.read()).done;) yield part.value;
  } catch (cause) {
    if (!readError) throw new DamagedLog("its gzip data is damaged or cut short", { cause });
  } finally {
    output.cancel().catch(() => undefined);
  }
  if (readError) throw readError.cause;
}
