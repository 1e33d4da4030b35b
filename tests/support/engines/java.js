// Java servers: their libraries from Maven, and a launcher of ours compiled against them.
import { readFile, writeFile } from "node:fs/promises";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import { cached, digest } from "../cache.js";
import { launch, run } from "../processes.js";
import { systemTool } from "../../../scripts/debian.js";
import { asNQuads } from "./oxigraph.js";

/** @param {string[]} artifacts Each as "group:artifact:version". */
function libraries(artifacts) {
  return cached(`jars-${digest(...artifacts)}`, async (draft) => {
    console.error(`Installing ${artifacts[0]} from Maven Central`);
    const coordinates = (/** @type {string} */ artifact) => {
      const [group, name, version] = artifact.split(":");
      return `<groupId>${group}</groupId><artifactId>${name}</artifactId><version>${version}</version>`;
    };
    const dependencies = artifacts.map((artifact) => `<dependency>${coordinates(artifact)}</dependency>`).join("");
    const pom = `<project><modelVersion>4.0.0</modelVersion>${coordinates("test:store:1")}
      <dependencies>${dependencies}</dependencies></project>`;
    await writeFile(join(draft, "pom.xml"), pom);
    const goal = ["dependency:copy-dependencies", "-DincludeScope=runtime", "-DoutputDirectory=."];
    await run(await systemTool("mvn", "maven"), ["--quiet", "--batch-mode", ...goal], { cwd: draft });
  });
}

/**
 * Starts the class `main` of the folder java/.
 * @param {string} main
 * @param {string[]} artifacts
 * @param {string[]} args
 */
export async function launchJava(main, artifacts, args) {
  const javac = await systemTool("javac", "default-jdk-headless");
  const jars = join(await libraries(artifacts), "*");
  const source = fileURLToPath(new URL(`java/${main}.java`, import.meta.url));
  const classes = await cached(`classes-${main}-${digest(await readFile(source), jars)}`, (draft) =>
    run(javac, ["-proc:none", "-cp", jars, "-d", draft, source]),
  );
  // A writable store gets many tiny queries, for which the optimising compiler costs more than it saves.
  const tuning = args.includes("writable") ? ["-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1"] : ["-XX:+UseParallelGC"];
  const flags = ["-Xmx3g", ...tuning, "-Dfile.encoding=UTF-8", "-cp", classes + delimiter + jars];
  return launch(await systemTool("java", "default-jdk-headless"), [...flags, main, ...args]);
}

/**
 * An engine whose launcher takes `load DATABASE DUMP` and `serve DATABASE PORT SECONDS [FLAG...]`.
 * @param {{ version: string, path: string, updatePath?: string, main: string, artifacts: string[] }} server
 * @returns {import("../stores.js").Engine}
 */
export function javaEngine({ version, path, updatePath, main, artifacts }) {
  return {
    version,
    path,
    updatePath,
    async load(dump, database) {
      const loader = await launchJava(main, artifacts, ["load", database, dump]);
      if ((await loader.exited) !== 0) throw new Error(`${main} could not load ${dump}:\n${loader.output()}`);
    },
    serve(database, port, { timeoutSeconds, unionDefaultGraph, reasoner, members, writable }) {
      if (members)
        return launchJava(main, artifacts, ["federate", members.join(" "), String(port), String(timeoutSeconds)]);
      const flags = Object.entries({ union: unionDefaultGraph, reasoner, writable }).flatMap(([flag, isSet]) =>
        isSet ? [flag] : [],
      );
      return launchJava(main, artifacts, ["serve", database, String(port), String(timeoutSeconds), ...flags]);
    },
  };
}

export const jena = javaEngine({
  version: "5.6.0",
  path: "/data/sparql",
  updatePath: "/data/update",
  main: "Fuseki",
  artifacts: ["org.apache.jena:jena-fuseki-main:5.6.0"],
});

const rdf4jArtifacts = ["tools-federation", "sail-nativerdf", "rio-nquads", "rio-trig", "queryresultio-sparqljson"].map(
  (name) => `org.eclipse.rdf4j:rdf4j-${name}:5.1.2`,
);
export const rdf4j = javaEngine({
  version: "5.1.2",
  path: "/sparql",
  updatePath: "/update",
  main: "Rdf4j",
  artifacts: rdf4jArtifacts,
});

const blazegraphServer = javaEngine({
  version: "2.1.4",
  path: "/blazegraph/sparql",
  main: "Blazegraph",
  artifacts: ["com.blazegraph:bigdata-core:2.1.4"],
});

/** @type {import("../stores.js").Engine} */
export const blazegraph = {
  ...blazegraphServer,
  // Its TriG is the draft of 2007, in which the default graph needs braces.
  load: async (dump, database) => blazegraphServer.load(dump.endsWith(".trig") ? await asNQuads(dump) : dump, database),
};
