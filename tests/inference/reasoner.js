// owlrl, an OWL 2 RL reasoner that shares no code with the advisor.
import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { systemTool } from "../../scripts/debian.js";
import { cached, digest } from "../support/cache.js";
import { run } from "../support/processes.js";

const PACKAGES = ["owlrl==7.6.2", "rdflib==7.6.0"];
const SCRIPT = fileURLToPath(new URL("closure.py", import.meta.url));

/**
 * The closure of each Turtle document, as N-Triples.
 * @param {string[]} documents
 * @returns {Promise<string[]>}
 */
export async function closures(documents) {
  const library = await cached(`owlrl-${digest(...PACKAGES)}`, async (draft) => {
    console.error("Installing owlrl from PyPI");
    await run(await systemTool("pip3", "python3-pip"), ["install", "--target", draft, ...PACKAGES]);
  });
  const input = JSON.stringify(documents);
  const folder = await cached(`closures-${digest(input, library, await readFile(SCRIPT))}`, async (draft) => {
    const files = [join(draft, "in.json"), join(draft, "out.json")];
    await writeFile(files[0], input);
    await run("python3", [SCRIPT, ...files], { env: { ...process.env, PYTHONPATH: library } });
  });
  return JSON.parse(await readFile(join(folder, "out.json"), "utf8"));
}
