// Tools that come from the system's package manager.
import { findInstalledChrome } from "./chrome.js";
import { withLock } from "./cache.js";
import { execute, Failure, findOnPath, outputOf, say } from "./shell.js";

/**
 * Installs those of the packages that are missing. It takes root, or sudo without a password.
 * @param {string[]} packages
 */
export async function installDebianPackages(packages) {
  if (packages.every(isInstalled)) return;
  await withLock("apt", () => {
    const missing = packages.filter((name) => !isInstalled(name));
    if (missing.length === 0) return;
    const isRoot = process.getuid?.() === 0;
    if (!findOnPath("apt-get") || (!isRoot && outputOf("sudo", ["-n", "true"]) === undefined)) {
      throw new Failure(`install these Debian packages, or your system's equivalents: ${missing.join(" ")}`);
    }
    say(`Installing the Debian packages ${missing.join(" ")}`);
    const command = isRoot ? "env" : "sudo";
    const apt = ["DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq", "-o", "DPkg::Lock::Timeout=600"];
    // One unreachable source fails the update, though the others may have the packages.
    outputOf(command, [...apt, "update"]);
    execute(command, [...apt, "install", "--yes", "--no-install-recommends", ...missing]);
  });
}

/**
 * The path of `command`, after installing the Debian package that has it if it is missing.
 * @param {string} command
 * @param {string} debianPackage
 */
export async function systemTool(command, debianPackage) {
  if (!findOnPath(command)) await installDebianPackages([debianPackage]);
  const path = findOnPath(command);
  if (!path) throw new Failure(`${command} is not on PATH, though the package ${debianPackage} is installed`);
  return path;
}

/**
 * Why a test that needs `command` is skipped. False if it is there, or if this system can install it.
 * @param {string} command
 */
export function skipWithout(command) {
  return !findOnPath(command) && !findOnPath("apt-get") && `it needs ${command}, which is not on PATH`;
}

/** The browser that tests drive: the one that $CHROMIUM names, else the system's. */
export async function findChromium() {
  return (
    process.env.CHROMIUM ??
    findOnPath("chromium-browser") ??
    findOnPath("google-chrome") ??
    findInstalledChrome() ??
    (await systemTool("chromium", "chromium"))
  );
}

/** The second browser, for the journey of a first visit: the one that $FIREFOX names, else the system's. */
export async function findFirefox() {
  return process.env.FIREFOX ?? findOnPath("firefox") ?? (await systemTool("firefox-esr", "firefox-esr"));
}

/** @param {string} name */
function isInstalled(name) {
  return outputOf("dpkg-query", ["--show", "--showformat=${db:Status-Status}", name]) === "installed";
}
