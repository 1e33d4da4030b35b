// The steps that the npm scripts are made of.
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { digest } from "./cache.js";
import { buildModules } from "./modules.js";
import { execute, executeTool, Failure, findOnPath, outputOf, root, say } from "./shell.js";

const TSC = "typescript/bin/tsc";
const PRETTIER = "prettier/bin/prettier.cjs";
const FORMATTED = "**/*.{ts,tsx,js,mjs,css}";
export const VITE = "vite/bin/vite.js";
const hasPage = existsSync(join(root, "web/vite.config.ts"));

/** Installs node_modules unless it matches the lock file. */
export function installPackages() {
  const stamp = join(root, "node_modules/.lock-digest");
  const wanted = digest(readFileSync(join(root, "package-lock.json")));
  if (existsSync(stamp) && readFileSync(stamp, "utf8") === wanted) return;
  say("Installing the npm packages");
  const args = ["install", "--no-save", "--ignore-scripts", "--include=dev", "--global=false", "--dry-run=false"];
  execute("npm", args, { shell: process.platform === "win32" });
  writeFileSync(stamp, wanted);
}

/**
 * Fills dist/ with the package and the page.
 * @param {{ quick?: boolean, page?: boolean }} [options] A quick build is for development: large and slow to run.
 */
export async function build({ quick = false, page = true } = {}) {
  installPackages();
  if (!quick) rmSync(join(root, "dist"), { recursive: true, force: true });
  await buildModules(join(root, "dist/wasm"), { quick });
  say("Compiling the TypeScript");
  executeTool(TSC, ["--noCheck"]);
  chmodSync(join(root, "dist/cli/main.js"), 0o755);
  if (page && hasPage) {
    say("Building the page");
    executeTool(VITE, ["build", "web", "--logLevel", "warn"]);
  }
}

/** Lays out all source as `lint` wants it. */
export function format() {
  installPackages();
  execute("cargo", ["fmt", "--all"]);
  executeTool(PRETTIER, ["--write", "--log-level", "warn", FORMATTED]);
}

/** Checks formatting, lints and types. The page's types come from dist/, so build first. */
export function lint() {
  for (const [command, component] of /** @type {const} */ ([
    ["fmt", "rustfmt"],
    ["clippy", "clippy"],
  ])) {
    if (outputOf("cargo", [command, "--version"]) !== undefined) continue;
    if (!findOnPath("rustup")) throw new Failure(`install Rust's ${component}`);
    say(`Adding rustup's ${component}`);
    execute("rustup", ["component", "add", component]);
  }
  say("Checking the Rust with rustfmt and clippy");
  execute("cargo", ["fmt", "--all", "--check"]);
  execute("cargo", ["clippy", "--locked", "--workspace", "--all-targets", "--", "-D", "warnings"]);
  say("Checking the TypeScript, JavaScript and CSS with Prettier, ESLint and tsc");
  executeTool(PRETTIER, ["--check", FORMATTED]);
  executeTool("eslint/bin/eslint.js", ["--max-warnings", "0", "."]);
  for (const project of [".", "scripts", ...(hasPage ? ["web"] : [])]) executeTool(TSC, ["-p", project, "--noEmit"]);
}

/**
 * The files under a folder of the checkout whose names end in `suffix`.
 * @param {string} folder
 * @param {string} suffix
 */
export function findFiles(folder, suffix) {
  return readdirSync(join(root, folder), { recursive: true, encoding: "utf8" })
    .filter((file) => file.endsWith(suffix))
    .map((file) => join(folder, file))
    .sort();
}
