// Compiles the WebAssembly modules, or takes them from the cache if their sources have been compiled before.
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import { cached, cacheRoot, digest } from "./cache.js";
import { executeTool, root, say } from "./shell.js";
import { wasmToolchain } from "./toolchain.js";
import { wasmPackBuild } from "./wasm-pack.js";

/** @typedef {{ name: string, crate: string, flags: string[], profile: string, wasmOpt: string, sources: RegExp }} Module */

const ADVISOR = { crate: "wasm", profile: "wasm-core", wasmOpt: "-Oz" };
/** @type {Module[]} */
const MODULES = [
  {
    name: "core",
    ...ADVISOR,
    flags: ["--no-default-features"],
    sources: /^crates\/(?!wasm-profiler|workload|endpoint)/,
  },
  { name: "endpoint", ...ADVISOR, flags: [], sources: /^crates\/(?!wasm-profiler|workload)/ },
  {
    name: "profiler",
    crate: "wasm-profiler",
    flags: [],
    profile: "wasm-profiler",
    wasmOpt: "-O3",
    sources: /^crates\/(catalog|stores|syntax|workload|wasm-profiler)\//,
  },
];
const RECIPE = ["Cargo.toml", "Cargo.lock", ".cargo/config.toml", "scripts/modules.js", "scripts/wasm-pack.js"];
const TEST_ONLY = /\/(tests|examples|benches|snapshots)\/|\/tests\.rs$/;
const KEPT_BUILDS = 40;

/**
 * Writes NAME.wasm and its glue, NAME.js, for each module.
 * @param {string} destination
 * @param {{ quick: boolean }} options
 */
export async function buildModules(destination, { quick }) {
  const crateFiles = filesUnder(root, "crates");
  const files = new Map([...RECIPE, ...crateFiles].map((file) => [file, readFileSync(join(root, file))]));
  const mode = quick ? "quick" : "release";
  mkdirSync(destination, { recursive: true });
  for (const wanted of MODULES) {
    // The endpoint module holds all of the core, so a quick build uses it for both.
    const module = (quick && wanted.name === "core" && MODULES.find(({ name }) => name === "endpoint")) || wanted;
    const inputs = [...files].filter(
      ([file]) => RECIPE.includes(file) || (module.sources.test(file) && !TEST_ONLY.test(file)),
    );
    const key = digest(process.env.SPARQL_ADVISOR_TOOLCHAIN ?? "", ...inputs.flat());
    const build = (/** @type {string} */ folder) => compile(module, mode, files, folder);
    const built = await cached(`modules/${module.name}-${mode}-${key}`, build, `cargo-${mode}`);
    for (const type of [".js", ".wasm"]) cpSync(join(built, module.name + type), join(destination, wanted.name + type));
  }
  dropOldBuilds();
}

/**
 * @param {Module} module
 * @param {"quick" | "release"} mode
 * @param {Map<string, Buffer>} files
 * @param {string} folder
 */
async function compile({ name, crate, flags, profile: releaseProfile, wasmOpt }, mode, files, folder) {
  const toolchain = await wasmToolchain();
  const workspace = join(cacheRoot, `cargo-${mode}-${toolchain.name}`);
  mirror(files, workspace);

  say(`Compiling the ${name} module (${mode})`);
  const profile = mode === "quick" ? "wasm-quick" : releaseProfile;
  const output = ["--target", "no-modules", "--out-dir", folder, "--out-name", name, "--no-pack", "--no-typescript"];
  // The wasm-opt of the npm package `binaryen` takes the place of the one that wasm-pack would download.
  const build = [...output, "--no-opt", "--profile", profile, ".", "--", ...flags];
  await wasmPackBuild(
    { ...toolchain, env: { ...toolchain.env, CARGO_TARGET_DIR: join(workspace, "target") } },
    join(workspace, "crates", crate),
    build,
  );

  const [bound, finished] = [join(folder, `${name}_bg.wasm`), join(folder, `${name}.wasm`)];
  if (mode === "quick") cpSync(bound, finished);
  else {
    say(`Optimising the ${name} module`);
    // Sorted by name, copies of one generic function stand side by side, where gzip finds what they share.
    const passes = [wasmOpt, "--reorder-functions-by-name", "--strip-debug", "--strip-producers"];
    executeTool("binaryen/bin/wasm-opt", [...passes, bound, "-o", finished]);
  }
  rmSync(bound);
  // The glue keeps its instance in variables. Inside a function, each advisor gets its own and can start afresh.
  // The parameter hides the global of that name, so that a trap inside a future reaches the advisor.
  const glue = join(folder, `${name}.js`);
  writeFileSync(
    glue,
    `export default function (queueMicrotask) {\n${readFileSync(glue, "utf8")}\nreturn wasm_bindgen;\n}\n`,
  );
}

/**
 * Copies the sources to where they are compiled. Cargo judges by modification times, so checkouts can share its work
 * only through one copy in which just the files that differ are written.
 * @param {Map<string, Buffer>} files
 * @param {string} workspace
 */
function mirror(files, workspace) {
  mkdirSync(join(workspace, "crates"), { recursive: true });
  for (const crate of readdirSync(join(workspace, "crates"))) {
    if (!files.has(`crates/${crate}/Cargo.toml`)) rmSync(join(workspace, "crates", crate), { recursive: true });
  }
  for (const file of filesUnder(workspace, "crates")) if (!files.has(file)) rmSync(join(workspace, file));
  for (const [file, content] of files) {
    const path = join(workspace, file);
    if (existsSync(path) && readFileSync(path).equals(content)) continue;
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, content);
  }
}

/**
 * @param {string} base
 * @param {string} folder
 */
function filesUnder(base, folder) {
  return readdirSync(join(base, folder), { recursive: true, encoding: "utf8" })
    .map((file) => `${folder}/${file.replaceAll(sep, "/")}`)
    .filter((file) => statSync(join(base, file)).isFile())
    .sort();
}

function dropOldBuilds() {
  const folder = join(cacheRoot, "modules");
  const age = (/** @type {string} */ name) => -(statSync(join(folder, name), { throwIfNoEntry: false })?.mtimeMs ?? 0);
  for (const kind of MODULES.flatMap(({ name }) => [`${name}-quick-`, `${name}-release-`])) {
    const builds = readdirSync(folder).filter((name) => name.startsWith(kind));
    for (const name of builds.sort((a, b) => age(a) - age(b)).slice(KEPT_BUILDS)) {
      rmSync(join(folder, name), { recursive: true, force: true });
    }
  }
}
