// A Rust toolchain that compiles to WebAssembly.
import { cpSync, existsSync, mkdirSync, readdirSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { cached, digest } from "./cache.js";
import { installDebianPackages } from "./debian.js";
import { execute, Failure, findOnPath, outputOf, say } from "./shell.js";

export const TARGET = "wasm32-unknown-unknown";
const DEBIAN_RUSTC = "/usr/bin/rustc";
const DEBIAN_CARGO = "/usr/bin/cargo";

/** @typedef {{ name: string, cargo: string, env: NodeJS.ProcessEnv, path: string[] }} Toolchain `path` goes first on PATH. */

/**
 * The installed Rust if it has or can get the target, else Debian's. $SPARQL_ADVISOR_TOOLCHAIN=debian forces the latter.
 * @returns {Promise<Toolchain>}
 */
export async function wasmToolchain() {
  if (process.env.SPARQL_ADVISOR_TOOLCHAIN !== "debian" && (hasTarget() || addTarget())) {
    return { name: "default", cargo: "cargo", env: process.env, path: [] };
  }
  if (!findOnPath("apt-get")) throw new Failure(`install Rust with its ${TARGET} target: https://rustup.rs`);
  return debianToolchain();
}

function hasTarget() {
  const libraries = outputOf("rustc", ["--print", "target-libdir", "--target", TARGET]);
  return libraries !== undefined && existsSync(libraries);
}

function addTarget() {
  if (!findOnPath("rustup")) return false;
  say(`Adding rustup's ${TARGET} target`);
  if (outputOf("rustup", ["target", "add", TARGET], { timeout: 180_000 }) !== undefined) return hasTarget();
  say("rustup could not get the target; using Debian's Rust instead");
  return false;
}

/**
 * Debian ships a recent Rust with the standard library's source, but no WebAssembly build of it.
 * @returns {Promise<Toolchain>}
 */
async function debianToolchain() {
  await installDebianPackages(["rustc-web", "cargo-web", "rust-web-src", "lld-22"]);
  const version = digest(outputOf(DEBIAN_RUSTC, ["-vV"]) ?? "");
  const env = { ...process.env, RUSTC: DEBIAN_RUSTC, CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER: "wasm-ld-22" };
  const sysroot = await cached(`toolchain-${version}`, (folder) => buildSysroot(folder, env));
  return {
    name: `debian-${version}`,
    cargo: DEBIAN_CARGO,
    env: { ...env, RUSTC: join(sysroot, "rustc") },
    path: [sysroot],
  };
}

/**
 * Compiles the standard library, and writes a `rustc` that finds it and a `cargo` to go with that.
 * @param {string} folder
 * @param {NodeJS.ProcessEnv} env
 */
function buildSysroot(folder, env) {
  say("Compiling Rust's standard library for WebAssembly (once)");
  const crate = join(folder, "empty");
  mkdirSync(join(crate, "src"), { recursive: true });
  writeFileSync(join(crate, "Cargo.toml"), '[package]\nname = "empty"\nedition = "2021"\n[workspace]\n');
  writeFileSync(join(crate, "src/lib.rs"), "");
  const build = ["build", "--release", "--target", TARGET, "--target-dir", "target", "-Zbuild-std=std,panic_abort"];
  const RUSTFLAGS = "-Cembed-bitcode=yes -Zforce-unstable-if-unmarked";
  execute(DEBIAN_CARGO, build, { cwd: crate, env: { ...env, RUSTC_BOOTSTRAP: "1", RUSTFLAGS } });

  const built = join(crate, "target", TARGET, "release/deps");
  const rustlib = join(folder, "lib/rustlib");
  for (const file of readdirSync(built)) {
    if (/^lib(?!empty-).*\.(rlib|rmeta)$/.test(file)) cpSync(join(built, file), join(rustlib, TARGET, "lib", file));
  }
  rmSync(crate, { recursive: true });
  const host = outputOf(DEBIAN_RUSTC, ["--print", "host-tuple"]) ?? "";
  symlinkSync(join("/usr/lib/rustlib", host), join(rustlib, host));
  const wrapper = `#!/bin/sh\nexec ${DEBIAN_RUSTC} --sysroot "$(dirname "$0")" "$@"\n`;
  writeFileSync(join(folder, "rustc"), wrapper, { mode: 0o755 });
  symlinkSync(DEBIAN_CARGO, join(folder, "cargo"));
}
