// Chrome on macOS and Windows, where its installer leaves it off PATH.
import { existsSync } from "node:fs";
import { join } from "node:path";

/** The executable in the first of the usual folders that has one. */
export function findInstalledChrome(platform = process.platform, env = process.env) {
  /** @param {(string | undefined)[]} folders @param {string[]} path */
  const under = (folders, ...path) => folders.flatMap((folder) => (folder ? [join(folder, ...path)] : []));
  /** @type {Partial<Record<NodeJS.Platform, string[]>>} */
  const places = {
    darwin: under([env.HOME, "/"], "Applications", "Google Chrome.app", "Contents", "MacOS", "Google Chrome"),
    win32: under(
      [env.LOCALAPPDATA, env.PROGRAMFILES, env["PROGRAMFILES(X86)"]],
      "Google",
      "Chrome",
      "Application",
      "chrome.exe",
    ),
  };
  return places[platform]?.find((path) => existsSync(path));
}
