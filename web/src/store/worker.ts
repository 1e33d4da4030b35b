// Holds one dataset in Oxigraph. Its calls cannot be interrupted, so the page cancels by ending this worker.
import init, { Store } from "oxigraph/web.js";
import { generateSample } from "../../sample/generate.js";
import { messageOf } from "../ui/format.js";
import type { Dump, StoreReply, StoreRequest } from "./messages.js";

const LARGEST_DUMP_BYTES = 2 ** 30;
/** TriG also reads Turtle, and N-Quads also reads N-Triples. */
const FORMATS = { trig: /\.(ttl|trig|n3)$/, nq: /\.n[tq]$/, rdf: /\.(rdf|owl|xml)$/, jsonld: /\.json(ld)?$/ };
const LOAD_OPTIONS = { no_transaction: true, lenient: true };

let store: Store | undefined;

self.onmessage = async ({ data: request }: MessageEvent<StoreRequest>): Promise<void> => {
  let reply: StoreReply;
  try {
    if ("query" in request) reply = answer(request.query);
    else {
      store = await load(request.dump);
      reply = { body: "", type: "text/plain" };
    }
  } catch (error) {
    const fatal = error instanceof WebAssembly.RuntimeError || error instanceof RangeError;
    reply = {
      error: fatal ? "The built-in store ran out of memory or stack. Use an endpoint for this." : messageOf(error),
      fatal,
    };
  }
  self.postMessage(reply);
};

function answer(query: string): StoreReply {
  const run = (type: string): StoreReply => ({ body: store?.query(query, { results_format: type }) as string, type });
  try {
    return run("application/sparql-results+json");
  } catch (error) {
    // A graph is refused in this format before any triple is computed.
    if (!/RDF format/i.test(messageOf(error))) throw error;
    return run("application/n-triples");
  }
}

async function load(dump: Dump | undefined): Promise<Store> {
  await init();
  const loaded = dump ? parse(await readChunks(dump.bytes), dump.name) : fill(generateSample(), "nq");
  // Statistics take a dump of named graphs alone to be queried through their union. Oxigraph's own option for that
  // would override FROM, and count a triple once for each graph that holds it.
  if (!loaded.query("ASK { ?s ?p ?o }")) loaded.update("INSERT { ?s ?p ?o } WHERE { GRAPH ?g { ?s ?p ?o } }");
  return loaded;
}

/** Tries the format that the name suggests, then the others. */
function parse(chunks: Uint8Array[], name: string): Store {
  const plainName = name.toLowerCase().replace(/\.gz$/, "");
  const formats = Object.entries(FORMATS).sort(([, a], [, b]) => Number(b.test(plainName)) - Number(a.test(plainName)));
  let firstError: unknown;
  for (const [format] of formats) {
    try {
      const parsed = fill(chunks, format);
      if (parsed.size > 0) return parsed;
    } catch (error) {
      if (error instanceof WebAssembly.RuntimeError) throw error;
      firstError ??= error;
    }
  }
  throw new Error(`The built-in store cannot read ${name}: ${messageOf(firstError ?? "it holds no triples")}`);
}

function fill(chunks: Iterable<string | Uint8Array>, format: string): Store {
  const filled = new Store();
  filled.load(chunks, { format, ...LOAD_OPTIONS });
  return filled;
}

/** The text as UTF-8, without compression or byte-order mark. */
async function readChunks(file: Blob): Promise<Uint8Array[]> {
  const [first, second] = new Uint8Array(await file.slice(0, 2).arrayBuffer());
  const bytes =
    first === 0x1f && second === 0x8b ? file.stream().pipeThrough(new DecompressionStream("gzip")) : file.stream();
  const encoding =
    first === 0xff && second === 0xfe ? "utf-16le" : first === 0xfe && second === 0xff ? "utf-16be" : "utf-8";
  const reader = bytes.pipeThrough(new TextDecoderStream(encoding)).pipeThrough(new TextEncoderStream()).getReader();
  const chunks: Uint8Array[] = [];
  let size = 0;
  for (let part = await reader.read(); !part.done; part = await reader.read()) {
    size += part.value.length;
    if (size > LARGEST_DUMP_BYTES)
      throw new Error("The built-in store takes up to 1 GiB of uncompressed RDF. Use an endpoint for this dump.");
    chunks.push(part.value);
  }
  return chunks;
}
