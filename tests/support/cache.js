// Installed servers and loaded databases, kept outside the checkout and shared between processes.
import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { mkdir, mkdtemp, readFile, rename, rm, writeFile } from "node:fs/promises";
import { homedir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

const cacheHome = process.env.XDG_CACHE_HOME ?? join(homedir(), ".cache");
export const cacheRoot = join(process.env.SPARQL_ADVISOR_CACHE ?? join(cacheHome, "sparql-advisor"), "stores");

/** @param {...(string | Uint8Array)} parts */
export function digest(...parts) {
  const hash = createHash("sha256");
  for (const part of parts) hash.update(part).update("\0");
  return hash.digest("hex").slice(0, 16);
}

/**
 * The folder `name` in the cache, filled by `build` on first use. It appears by a rename, so nobody sees it half built.
 * @param {string} name
 * @param {(folder: string) => Promise<unknown>} build
 */
export async function cached(name, build) {
  const folder = join(cacheRoot, name);
  const lock = `${folder}.lock`;
  await mkdir(cacheRoot, { recursive: true });
  while (!existsSync(folder)) {
    if (!(await acquire(lock))) {
      await sleep(250);
      continue;
    }
    const draft = await mkdtemp(`${folder}.draft-`);
    try {
      if (existsSync(folder)) break;
      await build(draft);
      // Two processes that both broke a stale lock build the same thing; the first rename wins.
      if (!existsSync(folder)) await rename(draft, folder);
    } finally {
      await rm(draft, { recursive: true, force: true });
      await rm(lock, { force: true });
    }
  }
  return folder;
}

/**
 * A cached file with the given content, for servers that load from a path.
 * @param {string | Uint8Array} content
 * @param {string} extension
 */
export async function cachedFile(content, extension) {
  const name = `data.${extension}`;
  const folder = await cached(`file-${digest(content, extension)}`, (draft) => writeFile(join(draft, name), content));
  return join(folder, name);
}

/** @param {string} lock */
async function acquire(lock) {
  try {
    await writeFile(lock, String(process.pid), { flag: "wx" });
    return true;
  } catch (error) {
    if (/** @type {NodeJS.ErrnoException} */ (error).code !== "EEXIST") throw error;
  }
  const holder = Number(await readFile(lock, "utf8").catch(() => ""));
  if (holder && !isRunning(holder)) await rm(lock, { force: true });
  return false;
}

/** @param {number} pid */
function isRunning(pid) {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return /** @type {NodeJS.ErrnoException} */ (error).code === "EPERM";
  }
}
