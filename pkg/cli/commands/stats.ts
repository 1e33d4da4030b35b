import { createAdvisor } from "../../advisor.js";
import { counted } from "../../words.js";
import { showLoadProgress } from "../analysis.js";
import { defineCommand, positiveNumber, UsageError } from "../command.js";
import { displayName, readChunks, statOf, writeAtomically } from "../files.js";
import { HARVEST_OPTIONS, harvestStatistics } from "../harvest.js";
import { inform, printDocument, warn } from "../terminal.js";

export const stats = defineCommand({
  summary: "Count a dump or an endpoint's data into a statistics file",
  usage: ["DUMP... -o FILE", "--endpoint URL -o FILE"],
  description:
    "Writes VoID Turtle for --stats. A dump is Turtle, N-Triples, N-Quads, TriG, RDF/XML or JSON-LD, gzipped or not; " +
    "several are counted as one dataset. With dumps, --endpoint records where they are served, and nothing is sent.",
  options: {
    output: { value: "FILE", short: "o", help: "Where to write the statistics. Default: standard output" },
    endpoint: { value: "URL", help: "The SPARQL endpoint that serves the data" },
    "union-default-graph": { help: "The store of the dumps queries the union of its named graphs by default" },
    "no-fingerprints": { help: "Leave out the hashes of the dumps' subjects, which --endpoint adds for `federate`" },
    memory: { value: "MIB", help: "The memory budget for dumps, past which counts become estimates" },
    ...HARVEST_OPTIONS,
  },
  async run(values, paths) {
    const { output = "-", endpoint } = values;
    if (paths.length === 0 && endpoint !== undefined) return harvestStatistics(values, output);
    if (paths.length === 0) throw new UsageError("name a dump, - for standard input, or an --endpoint");
    await refuseToOverwrite(output, paths);
    const mebibytes = positiveNumber("memory", values.memory, "whole number");
    const dumps = paths.map((path) => ({ source: readChunks(path), name: displayName(path) }));
    const { statistics, triples, warnings } = await (
      await createAdvisor()
    ).profile(dumps, {
      endpoint,
      unionDefaultGraph: values["union-default-graph"],
      fingerprints: values["no-fingerprints"] ? false : values.fingerprints,
      memoryBudget: mebibytes && mebibytes * 2 ** 20,
      onProgress: showLoadProgress,
    });
    warnings.forEach(warn);
    if (output === "-") printDocument(statistics);
    else await writeAtomically(output, statistics);
    inform(`Read ${counted(triples, "triple")}${output === "-" ? "" : ` and wrote ${output}`}.`);
    return 0;
  },
});

async function refuseToOverwrite(output: string, dumps: string[]): Promise<void> {
  const target = await statOf(output);
  for (const dump of await Promise.all(dumps.map(statOf))) {
    if (target?.isFile() && dump?.ino === target.ino && dump.dev === target.dev) {
      throw new UsageError(`${output} is one of the dumps; write the statistics to another file`);
    }
  }
}
