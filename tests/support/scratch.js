// A writable store for the differential test: node tests/support/scratch.js ENGINE [union]
// It prints its query and update URLs on one line, and stops when its standard input closes.
import { once } from "node:events";
import { startStore } from "./stores.js";

const [engine, layout] = process.argv.slice(2);
const store = await startStore(engine, {
  data: "<urn:x-test:s> <urn:x-test:p> <urn:x-test:o> .",
  unionDefaultGraph: layout === "union",
  writable: true,
  timeoutSeconds: 20,
});
console.log(store.url, store.updateUrl);
await once(process.stdin.resume(), "end");
await store.stop();
