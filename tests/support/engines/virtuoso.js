import { rm, symlink, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { freePort, launch, run } from "../processes.js";
import { systemTool } from "../../../scripts/debian.js";

/** Virtuoso has no unnamed graph, so a dump's default graph is loaded under this name. */
export const VIRTUOSO_DEFAULT_GRAPH = "urn:x-test:default";

// The system graphs go too, so that the store holds only what a test puts there.
const OPEN_FOR_UPDATES = `grant SPARQL_UPDATE to "SPARQL"; DB.DBA.RDF_DEFAULT_USER_PERMS_SET('nobody', 7); delete from DB.DBA.RDF_QUAD;`;

// This package has the programs alone; the others start a system service that listens on every address.
const tool = (/** @type {string} */ name) => systemTool(name, "virtuoso-opensource-7-bin");

/**
 * @param {string} database
 * @param {number} sqlPort
 * @param {string} sections More of the configuration file.
 */
async function start(database, sqlPort, sections) {
  const configuration = `[Database]
DatabaseFile = virtuoso.db
TransactionFile = virtuoso.trx
ErrorLogFile = virtuoso.log
TempStorage = TempDatabase
[TempDatabase]
DatabaseFile = temp.db
TransactionFile = temp.trx
[Parameters]
ServerPort = 127.0.0.1:${sqlPort}
DisableUnixSocket = 1
CaseMode = 2
CheckpointInterval = 0
SchedulerInterval = 0
DirsAllowed = .
NumberOfBuffers = 60000
MaxDirtyBuffers = 45000
MaxQueryMem = 2G
MaxMemPoolSize = 200000000
ThreadsPerQuery = 2
${sections}`;
  await writeFile(join(database, "virtuoso.ini"), configuration);
  await rm(join(database, "virtuoso.lck"), { force: true });
  return launch(await tool("virtuoso-t"), ["-f", "-c", "virtuoso.ini"], { cwd: database });
}

/**
 * Runs SQL once the server is up, and returns what it prints.
 * @param {import("../processes.js").Child} server
 * @param {number} sqlPort
 * @param {string} script
 */
async function administer(server, sqlPort, script) {
  while (!server.output().includes("Server online")) {
    if (!server.isRunning()) throw new Error(`Virtuoso did not start:\n${server.output()}`);
    await sleep(100);
  }
  // A new database's administrator has the documented default password.
  return run(await tool("isql-vt"), [`127.0.0.1:${sqlPort}`, "dba", "dba", `exec=${script}`]);
}

/** @type {import("../stores.js").Engine} */
export const virtuoso = {
  version: "7.2.5",
  path: "/sparql",
  async load(dump, database) {
    // The loader reads only under DirsAllowed and takes the format from the name.
    const link = `dump${/\.\w+(\.gz)?$/.exec(dump)?.[0]}`;
    await symlink(dump, join(database, link));
    const port = await freePort();
    const server = await start(database, port, "");
    try {
      const script = `ld_add('./${link}', '${VIRTUOSO_DEFAULT_GRAPH}'); rdf_loader_run(); checkpoint;
        select concat('outcome', ': ', coalesce(ll_error, 'loaded')) from DB.DBA.LOAD_LIST;`;
      const output = await administer(server, port, script);
      if (!output.includes("outcome: loaded")) throw new Error(`Virtuoso could not load ${dump}:\n${output}`);
    } finally {
      await server.kill();
      await rm(join(database, link));
    }
  },
  async serve(database, port, { timeoutSeconds, maxRows = 1_000_000, writable }) {
    const sections = `[HTTPServer]
ServerPort = 127.0.0.1:${port}
ServerRoot = .
ServerThreads = 10
MaxClientConnections = 10
MaxKeepAlives = 10
KeepAliveTimeout = 10
HTTPThreadSize = 280000
Charset = UTF-8
[SPARQL]
ResultSetMaxRows = ${maxRows}
MaxQueryExecutionTime = ${timeoutSeconds}
`;
    const sqlPort = await freePort();
    const server = await start(database, sqlPort, sections);
    // The caller tries other ports if the server does not come up.
    if (writable) await administer(server, sqlPort, OPEN_FOR_UPDATES).catch(server.kill);
    return server;
  },
};
