// Reading queries from files, folders and standard input, and writing them back.
import { randomUUID } from "node:crypto";
import { constants, createReadStream, type Stats } from "node:fs";
import { access, open, readdir, readFile, realpath, rename, rm, stat, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { getSystemErrorMap } from "node:util";
import { hostLanguageOf } from "../embedded/languages.js";
import { messageOf } from "../runtime/platform.js";
import { Reader } from "../runtime/reader.js";
import { type DecodedText, decodeText, encodeText } from "../text.js";
import type { ExitStatus } from "./command.js";
import { complain, warn } from "./terminal.js";

export interface QueryFile extends DecodedText {
  /** As it was given; `-` is standard input. */
  path: string;
  /** What to call it in messages. */
  name: string;
  /** It was found in a folder and may hold no query, so that it is no failure if it cannot be understood. */
  isIncidental?: boolean;
}

const QUERY_FILE = /\.(rq|ru|sparql)$/i;
/** Room for the largest query that the module takes, in UTF-16. It keeps a dump named by mistake out of memory. */
const QUERY_FILE_LIMIT_MIB = 64;

export const displayName = (path: string): string => (path === "-" ? "<stdin>" : path);

export async function* readChunks(path: string): AsyncGenerator<Uint8Array> {
  try {
    yield* path === "-" ? process.stdin : createReadStream(path, { highWaterMark: 256 * 1024 });
  } catch (cause) {
    throw fileError("read", path, cause);
  }
}

export const readQuery = (path: string): Promise<QueryFile> => readText(path, false);

async function readText(path: string, isIncidental: boolean): Promise<QueryFile> {
  const limit = QUERY_FILE_LIMIT_MIB * 2 ** 20;
  const reader = new Reader({ source: readChunks(path) });
  const bytes = await reader.peek(limit + 1).finally(() => reader.close());
  try {
    if (bytes.length > limit)
      throw new Error(`it is larger than the limit of ${QUERY_FILE_LIMIT_MIB} MiB for a query file`);
    const file = { ...decodeText(bytes), path, name: displayName(path), isIncidental };
    if (file.encoding === "windows-1252" && !isIncidental)
      warn(`${file.name} is not UTF-8, so it is read as Windows-1252`);
    return file;
  } catch (cause) {
    throw fileError("read", path, cause);
  }
}

/**
 * Runs `work` on each file, and on each query file under each folder. A file that fails is reported, and the others
 * still get their turn. Gives the worst status. With `embedded`, a folder also stands for the files that may hold queries.
 */
export async function forEachQuery(
  paths: string[],
  work: (file: QueryFile) => ExitStatus | Promise<ExitStatus>,
  embedded = false,
): Promise<ExitStatus> {
  const statuses = new Set<ExitStatus>();
  const fail = (message: string): void => {
    complain(message);
    statuses.add(2);
  };
  const files = new Set<string>();
  for (const path of paths) {
    const found = (await isFolder(path)) ? await findQueryFiles(path, embedded, fail) : [path];
    const others = embedded ? ", nor one that may hold queries" : "";
    if (found.length === 0) fail(`there is no .rq or .sparql file in ${path}${others}`);
    for (const file of found) files.add(file);
  }
  for (const path of files) {
    const isIncidental = embedded && !QUERY_FILE.test(path) && !paths.includes(path);
    try {
      const reading = readText(path, isIncidental);
      const file = await (isIncidental ? reading.catch((error: unknown) => warn(messageOf(error))) : reading);
      if (file) statuses.add(await work(file));
    } catch (error) {
      fail(error instanceof FileError ? error.message : `${displayName(path)}: ${messageOf(error)}`);
    }
  }
  return Math.max(0, ...statuses) as ExitStatus;
}

export async function isFolder(path: string): Promise<boolean> {
  return path !== "-" && ((await statOf(path))?.isDirectory() ?? false);
}

/** Hidden folders, node_modules, virtual environments and links to folders are left out. */
async function findQueryFiles(folder: string, embedded: boolean, fail: (message: string) => void): Promise<string[]> {
  const entries = await readdir(folder, { withFileTypes: true }).catch((cause: unknown) => {
    fail(fileError("read", folder, cause).message);
    return [];
  });
  const found: string[][] = [];
  for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
    const path = join(folder, entry.name);
    if (entry.name.startsWith(".") || entry.name === "node_modules") continue;
    if (embedded && entry.isDirectory() && (await statOf(join(path, "pyvenv.cfg")))) continue;
    if (entry.isDirectory()) found.push(await findQueryFiles(path, embedded, fail));
    else if (QUERY_FILE.test(entry.name) || (embedded && hostLanguageOf(entry.name))) found.push([path]);
  }
  return found.flat();
}

/** Gives lines that a rewrite added the ends that all of the file's own lines have. */
export function withLineEndsOf(original: string, changed: string): string {
  if (!original.includes("\r") || /(?<!\r)\n/.test(original)) return changed;
  return original.includes("\n") ? changed.replace(/(?<!\r)\n/g, "\r\n") : changed.replaceAll("\n", "\r");
}

/** Replaces a file's text, in its own encoding. */
export async function writeQuery(file: QueryFile, text: string): Promise<void> {
  const isUnchanged = (await readFile(file.path)).equals(encodeText(file));
  if (!isUnchanged) throw new Error("it has changed since it was read, so it was left alone");
  await writeAtomically(file.path, encodeText({ ...file, text }));
}

/** Writes beside the file and renames, so that it is never half written. Keeps a link, and the file's mode and owner. */
export async function writeAtomically(path: string, content: string | Uint8Array): Promise<void> {
  const old = await statOf(path);
  const target = await realpath(path).catch(() => path);
  const draft = join(dirname(target), `.sparql-advisor-${randomUUID()}`);
  try {
    // A device or a pipe cannot be replaced.
    if (old && !old.isFile()) return await writeFile(path, content);
    if (old) await access(target, constants.W_OK);
    const handle = await open(draft, "wx", old?.mode);
    try {
      await handle.writeFile(content);
      if (old) await handle.chown(old.uid, old.gid).catch(() => "only root may give a file away");
      if (old) await handle.chmod(old.mode);
      await handle.sync();
    } finally {
      await handle.close();
    }
    await rename(draft, target);
  } catch (cause) {
    await rm(draft, { force: true }).catch(() => undefined);
    throw fileError("write", path, cause);
  }
}

export function statOf(path: string): Promise<Stats | undefined> {
  return stat(path).catch(() => undefined);
}

/** Its message names the file. */
class FileError extends Error {}

function fileError(verb: "read" | "write", path: string, cause: unknown): FileError {
  const { code, errno } = cause as NodeJS.ErrnoException;
  const reason = code === "EISDIR" ? "it is a folder" : (getSystemErrorMap().get(errno ?? 0)?.[1] ?? messageOf(cause));
  return new FileError(`cannot ${verb} ${displayName(path)}: ${reason}`, { cause });
}
