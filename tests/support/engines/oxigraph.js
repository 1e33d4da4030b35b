import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { cached, digest } from "../cache.js";
import { launch, run } from "../processes.js";
import { systemTool } from "../../../scripts/debian.js";

const version = "0.5.13";

async function executable() {
  const folder = await cached(`oxigraph-${version}`, async (draft) => {
    console.error(`Installing Oxigraph ${version} from PyPI`);
    await run(await systemTool("pip3", "python3-pip"), ["install", "--target", draft, `oxigraph==${version}`]);
  });
  return join(folder, "bin", "oxigraph");
}

/**
 * The path of a copy of `dump` as N-Quads.
 * @param {string} dump
 */
export async function asNQuads(dump) {
  const folder = await cached(`nquads-${digest(await readFile(dump))}`, async (draft) =>
    run(await executable(), ["convert", "--from-file", dump, "--to-file", join(draft, "data.nq")]),
  );
  return join(folder, "data.nq");
}

/** @type {import("../stores.js").Engine} */
export const oxigraph = {
  version,
  path: "/query",
  updatePath: "/update",
  sharesDatabase: true,
  async load(dump, database) {
    const output = await run(await executable(), ["load", "--location", database, "--file", dump]);
    // It reports a file that it could not parse and still exits with 0.
    if (output.includes("Error")) throw new Error(`Oxigraph could not load ${dump}:\n${output}`);
    await run(await executable(), ["optimize", "--location", database]);
  },
  async serve(database, port, { cors = true, unionDefaultGraph, timeoutSeconds, writable }) {
    return launch(await executable(), [
      // On disk, each replacement of the data would slow all later queries.
      ...(writable ? ["serve"] : ["serve-read-only", "--location", database]),
      ...["--bind", `127.0.0.1:${port}`],
      ...(Number.isFinite(timeoutSeconds) ? ["--timeout-s", String(timeoutSeconds)] : []),
      ...(cors ? ["--cors"] : []),
      ...(unionDefaultGraph ? ["--union-default-graph"] : []),
    ]);
  },
};
