// Runs wasm-pack, with the wasm-bindgen that Cargo.lock asks for.
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { cached, cacheRoot } from "./cache.js";
import { execute, Failure, outputOf, root, say } from "./shell.js";

/** @typedef {import("./toolchain.js").Toolchain} Toolchain */

const WASM_PACK = "0.15.1";
/** The first that takes `--profile`. */
const OLDEST_MINOR_VERSION = 14;

/**
 * @param {Toolchain} toolchain
 * @param {string} crate Its folder.
 * @param {string[]} args
 */
export async function wasmPackBuild(toolchain, crate, args) {
  // The user's own wasm-pack fetches its tools as usual. Else both come from the registry that the crates come from.
  const isInstalled =
    Number(/ 0\.(\d+)\./.exec(outputOf("wasm-pack", ["--version"]) ?? "")?.[1]) >= OLDEST_MINOR_VERSION;
  const tools = isInstalled ? [] : [await installWasmPack(toolchain), await installWasmBindgen(toolchain)];
  // Windows spells it `Path`.
  const name = Object.keys(process.env).find((key) => key.toUpperCase() === "PATH") ?? "PATH";
  const env = { ...toolchain.env, [name]: [...tools, ...toolchain.path, process.env[name]].join(delimiter) };
  const mode = isInstalled ? "normal" : "no-install";
  execute("wasm-pack", ["--log-level", "warn", "build", "--mode", mode, ...args], { cwd: crate, env });
}

/** @param {Toolchain} toolchain */
function installWasmPack(toolchain) {
  return install(toolchain, "wasm-pack", WASM_PACK, [], (bin) => {
    // Without a date in this file, it does not ask crates.io for a newer version.
    writeFileSync(join(bin, "wasm-pack.stamp"), "");
  });
}

/** @param {Toolchain} toolchain */
function installWasmBindgen(toolchain) {
  const version = /name = "wasm-bindgen"\r?\nversion = "(.+)"/.exec(
    readFileSync(join(root, "Cargo.lock"), "utf8"),
  )?.[1];
  if (!version) throw new Failure("Cargo.lock does not list wasm-bindgen");
  return install(toolchain, "wasm-bindgen-cli", version, ["--no-default-features", "--bin", "wasm-bindgen"]);
}

/**
 * The folder of a crate's program, which is compiled once.
 * @param {Toolchain} toolchain
 * @param {string} crate
 * @param {string} version
 * @param {string[]} flags
 * @param {(bin: string) => void} [finish]
 */
async function install({ cargo, env }, crate, version, flags, finish) {
  const folder = await cached(`${crate}-${version}`, (draft) => {
    say(`Compiling ${crate} ${version} (once)`);
    // Optimising these tools would take far longer than all their runs.
    const args = [
      "install",
      crate,
      "--version",
      version,
      "--debug",
      "--root",
      draft,
      "--target-dir",
      join(draft, "target"),
      ...flags,
    ];
    const options = { cwd: cacheRoot, env: { ...env, CARGO_PROFILE_DEV_DEBUG: "false" } };
    try {
      execute(cargo, [...args, "--locked"], options);
    } catch {
      say("The registry may lack a version that its lock file names; trying without that file");
      execute(cargo, args, options);
    }
    rmSync(join(draft, "target"), { recursive: true });
    finish?.(join(draft, "bin"));
  });
  return join(folder, "bin");
}
