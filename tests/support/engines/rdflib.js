import { readFileSync } from "node:fs";
import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { gunzipSync } from "node:zlib";
import { systemTool } from "../../../scripts/debian.js";
import { cached, digest } from "../cache.js";
import { launch, run } from "../processes.js";
import { asNQuads } from "./oxigraph.js";

const [requirements, launcher] = ["requirements.txt", "serve.py"].map((name) =>
  fileURLToPath(new URL(`python/${name}`, import.meta.url)),
);
const pins = readFileSync(requirements, "utf8");
const version = /^rdflib==(.+)$/m.exec(pins)?.[1] ?? "";

/** The folder with the packages. Some are compiled, and so belong to one Python. */
async function packages() {
  await systemTool("pip3", "python3-pip");
  return cached(`rdflib-${digest(pins, await run("python3", ["--version"]))}`, async (draft) => {
    console.error(`Installing rdflib ${version} and rdflib-endpoint from PyPI`);
    await run("python3", ["-m", "pip", "install", "--target", draft, "--requirement", requirements]);
  });
}

/** @type {import("../stores.js").Engine} */
export const rdflib = {
  version,
  path: "/",
  // It holds the data in memory, and reads it anew at each start.
  sharesDatabase: true,
  async load(dump, database) {
    const quads = /\.n[tq]\.gz$/.test(dump) ? gunzipSync(await readFile(dump)) : await readFile(await asNQuads(dump));
    // Its parser takes a no-break space and its like for the end of an IRI.
    const escape = (/** @type {string} */ space) => `\\u${space.charCodeAt(0).toString(16).padStart(4, "0")}`;
    await writeFile(join(database, "data.nq"), quads.toString().replace(/[^\S\t\n\r ]/g, escape));
  },
  async serve(database, port, { timeoutSeconds, writable }) {
    const env = { ...process.env, PYTHONPATH: await packages() };
    const settings = [join(database, "data.nq"), String(port), String(timeoutSeconds)];
    return launch("python3", [launcher, ...settings, ...(writable ? ["writable"] : [])], { env });
  },
};
