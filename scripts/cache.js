// Tools and build products, kept outside the checkout and shared between checkouts and processes.
import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { mkdir, mkdtemp, readFile, rename, rm, writeFile } from "node:fs/promises";
import { homedir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { say } from "./shell.js";

const cacheHome = process.env.XDG_CACHE_HOME ?? join(homedir(), ".cache");
export const cacheRoot = resolve(process.env.SPARQL_ADVISOR_CACHE ?? join(cacheHome, "sparql-advisor"));

/** @param {...(string | Uint8Array)} parts */
export function digest(...parts) {
  const hash = createHash("sha256");
  for (const part of parts) hash.update(part).update("\0");
  return hash.digest("hex").slice(0, 16);
}

/**
 * The folder `name` in the cache, filled by `build` on first use. It appears by a rename, so nobody sees it half built.
 * @param {string} name
 * @param {(folder: string) => unknown} build
 * @param {string} [lockName] Builds that share a lock run one at a time.
 */
export async function cached(name, build, lockName = name) {
  const folder = join(cacheRoot, name);
  if (existsSync(folder)) return folder;
  await withLock(lockName, async () => {
    if (existsSync(folder)) return;
    await mkdir(dirname(folder), { recursive: true });
    const draft = await mkdtemp(`${folder}.draft-`);
    try {
      await build(draft);
      // Two processes that both broke a stale lock build the same thing; the first rename wins.
      if (!existsSync(folder)) await rename(draft, folder);
    } finally {
      await rm(draft, { recursive: true, force: true });
    }
  });
  return folder;
}

/**
 * @template T
 * @param {string} name
 * @param {() => T | Promise<T>} work
 */
export async function withLock(name, work) {
  const lock = join(cacheRoot, `${name}.lock`);
  await mkdir(dirname(lock), { recursive: true });
  if (!(await acquire(lock))) {
    say(`Waiting for the process that holds ${lock}`);
    while (!(await acquire(lock))) await sleep(250);
  }
  try {
    return await work();
  } finally {
    await rm(lock, { force: true });
  }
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
