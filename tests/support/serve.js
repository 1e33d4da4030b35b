// Starts a store by hand: node tests/support/serve.js ENGINE DUMP|DATASET [--port N] [--union] [--reasoner] [--timeout SECONDS]
import { parseArgs } from "node:util";
import { DATASETS, dumpPath } from "./corpus.js";
import { ENGINES, startStore } from "./stores.js";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    port: { type: "string" },
    union: { type: "boolean" },
    reasoner: { type: "boolean" },
    timeout: { type: "string", default: "60" },
  },
});
const [engine, dump] = positionals;
if (!engine || !dump) {
  console.error(`Name a store (${ENGINES.join(", ")}) and a dump or a corpus dataset (${DATASETS.join(", ")}).`);
  process.exit(2);
}
const store = await startStore(engine, {
  dump: DATASETS.includes(dump) ? dumpPath(dump) : dump,
  port: values.port ? Number(values.port) : undefined,
  unionDefaultGraph: values.union,
  reasoner: values.reasoner,
  timeoutSeconds: Number(values.timeout),
});
console.log(`${store.url} (process ${process.pid}; Ctrl-C stops it)`);
