// Every npm script: `node scripts/run.js TASK [--quick] [--no-page] [FILTER...]`. Each installs what it lacks.
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { findChromium } from "./debian.js";
import { serveExample } from "./example-endpoint.js";
import { execute, executeTool, Failure, main, root, say } from "./shell.js";
import { build, findFiles, format, installPackages, lint, VITE } from "./steps.js";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { quick: { type: "boolean" }, "no-page": { type: "boolean" }, port: { type: "string" } },
});
const [task = "", ...filters] = positionals;
const buildOptions = { quick: values.quick, page: !values["no-page"] };
const STORE_TESTS = join("tests", "stores");
/** What the names of the Rust tests that start a store begin with. */
const STORE_DIFFERENTIAL = "stores::";
/** @type {import("node:child_process").SpawnSyncOptions} */
const inTerminal = { stdio: "inherit" };

/** @type {Record<string, () => Promise<void>>} */
const tasks = {
  build: () => build(buildOptions),

  async prepare() {
    // npm also prepares after an install in the checkout, which should stay quick. Packing and git URLs need the build.
    // npm 10 prepares a pack even when told to ignore scripts.
    const { npm_command: command = "", npm_config_ignore_scripts: ignoresScripts } = process.env;
    const isPacking = ["pack", "publish"].includes(command) && ignoresScripts !== "true";
    const isInCheckout = resolve(process.env.INIT_CWD ?? root) === resolve(root);
    if (isPacking || !isInCheckout) await build();
  },

  async start() {
    await build(buildOptions);
    say("Serving the page; stop with Ctrl+C");
    executeTool(VITE, ["preview", "web", "--host", "127.0.0.1", "--port", values.port ?? "4173"], inTerminal);
  },

  async example() {
    installPackages();
    const { url } = await serveExample(Number(values.port ?? 7878));
    say(`Serving examples/data.ttl at ${url}; stop with Ctrl+C`);
  },

  format: async () => format(),

  async lint() {
    await build({ quick: true, page: false });
    lint();
  },

  async test() {
    await build(buildOptions);
    if (filters.length === 0) {
      lint();
      say("Running the Rust tests");
      // Imported only here, because under CI it throws if the corpus is missing.
      const { skipWithoutCorpus } = await import("../tests/support/corpus.js");
      const corpusTests = skipWithoutCorpus ? [] : ["--", "--include-ignored", "--skip", STORE_DIFFERENTIAL];
      execute("cargo", ["test", "--locked", "--workspace", ...corpusTests], inTerminal);
    }
    await runTests(findFiles("tests", ".test.js").filter((file) => !file.startsWith(STORE_TESTS)));
  },

  async "test:stores"() {
    await build(buildOptions);
    await runTests(findFiles(STORE_TESTS, ".test.js"));
    if (filters.length > 0) return;
    say("Running the differential test on the stores");
    const differential = ["--test", "differential", STORE_DIFFERENTIAL, "--", "--ignored", "--show-output"];
    execute("cargo", ["test", "--locked", "--workspace", ...differential], inTerminal);
  },

  async bench() {
    await build(buildOptions);
    for (const file of select(findFiles("tests/bench", ".bench.js"))) {
      say(`Running ${file}`);
      execute(process.execPath, ["--expose-gc", file], inTerminal);
    }
  },
};

/** @param {string[]} files */
function select(files) {
  const selected = files.filter((file) => filters.length === 0 || filters.some((filter) => file.includes(filter)));
  if (selected.length === 0)
    throw new Failure(`no file to run${filters.length ? ` matches ${filters.join(" ")}` : ""}`);
  return selected;
}

/** @param {string[]} files */
async function runTests(files) {
  await findChromium();
  say("Running the JavaScript tests");
  execute(process.execPath, ["--test", "--test-reporter=spec", ...select(files)], inTerminal);
}

await main(() => {
  const run = tasks[task];
  if (!run) throw new Failure(`the tasks are: ${Object.keys(tasks).join(", ")}`);
  return run();
});
