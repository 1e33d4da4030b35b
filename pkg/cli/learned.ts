// Keeps an endpoint's counts between runs, in the user's cache folder.
import { createHash } from "node:crypto";
import { mkdir, readFile, rename, writeFile } from "node:fs/promises";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import { isLearned, sourceOf } from "../endpoint/learned.js";
import type { Endpoint, Learned } from "../endpoint/types.js";
import { warn } from "./terminal.js";

export const CACHE_OPTION = { "no-cache": { help: "Neither use nor keep counts from other runs" } } as const;

/** Counts older than this are made again. */
const LIFETIME_MS = 7 * 24 * 3600 * 1000;

interface Saved {
  version: 1;
  /** When the first of the counts was made. */
  since: number;
  learned: Learned;
}

function pathOf(endpoint: Endpoint): string {
  const { XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  const folder = XDG_CACHE_HOME || LOCALAPPDATA || join(homedir(), ".cache");
  const name = createHash("sha256").update(sourceOf(endpoint)).digest("hex").slice(0, 32);
  return join(folder, "sparql-advisor", "counts", `${name}.json`);
}

/** A file that is missing, damaged, old or of another version only means counting again. */
async function read(path: string): Promise<Saved | undefined> {
  try {
    const saved = JSON.parse(await readFile(path, "utf8")) as Saved;
    return saved.version === 1 && isLearned(saved.learned) && Date.now() - saved.since < LIFETIME_MS
      ? saved
      : undefined;
  } catch {
    return undefined;
  }
}

async function write(path: string, saved: Saved): Promise<void> {
  try {
    // The counts quote the user's queries.
    await mkdir(dirname(path), { recursive: true, mode: 0o700 });
    await writeFile(`${path}.${process.pid}`, JSON.stringify(saved), { mode: 0o600 });
    await rename(`${path}.${process.pid}`, path);
  } catch (error) {
    warn(`The counts could not be kept for the next run: ${error instanceof Error ? error.message : String(error)}`);
  }
}

/** Runs an operation with the counts of earlier runs, and gives its result without them. */
export async function withLearned<Result extends { learned: Learned }>(
  endpoint: Endpoint,
  isCached: boolean,
  operation: (learned: Learned | undefined) => Promise<Result>,
): Promise<Omit<Result, "learned">> {
  const path = pathOf(endpoint);
  const earlier = isCached ? await read(path) : undefined;
  const { learned, ...result } = await operation(earlier?.learned);
  if (isCached && learned.tallies.length > 0)
    await write(path, { version: 1, since: earlier?.since ?? Date.now(), learned });
  return result;
}
