// The tests' part of the cache: installed servers, loaded databases and generated files.
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { cached as cachedAtRoot, digest } from "../../scripts/cache.js";

export { digest };

/**
 * @param {string} name
 * @param {(folder: string) => unknown} build
 */
export const cached = (name, build) => cachedAtRoot(join("stores", name), build);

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
