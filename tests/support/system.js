// Tools that come from the system's package manager.
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { rm } from "node:fs/promises";
import { cached } from "./cache.js";
import { run } from "./processes.js";

/** @param {string} command */
export function findOnPath(command) {
  return (process.env.PATH ?? "")
    .split(delimiter)
    .map((folder) => join(folder, command))
    .find((path) => existsSync(path));
}

/**
 * The path of `command`, after installing the Debian package that has it if it is missing.
 * @param {string} command
 * @param {string} debianPackage
 */
export async function systemTool(command, debianPackage) {
  if (!findOnPath(command) && findOnPath("apt-get") && process.getuid?.() === 0) {
    // The cache entry only makes concurrent callers wait for one installation.
    const marker = await cached(`apt-${debianPackage}`, async () => {
      console.error(`Installing the Debian package ${debianPackage}`);
      const options = { env: { ...process.env, DEBIAN_FRONTEND: "noninteractive" } };
      await run("apt-get", ["update"], options).catch(() => "another apt-get is updating the lists");
      const flags = ["--yes", "--no-install-recommends", "-o", "DPkg::Lock::Timeout=600"];
      await run("apt-get", ["install", ...flags, debianPackage], options);
    });
    await rm(marker, { recursive: true, force: true });
  }
  const path = findOnPath(command);
  if (!path) throw new Error(`${command} is not on PATH. Install it; on Debian the package is ${debianPackage}.`);
  return path;
}
