// The queries of a file that is not a query itself.
import { type EmbeddedQuery, findQueries, type HostLanguage, hostLanguageOf } from "../embedded/index.js";
import { startsAsQuery } from "../embedded/sniff.js";
import { messageOf } from "../runtime/platform.js";
import type { QueryFile } from "./files.js";
import { warn } from "./terminal.js";

export const EMBEDDED_OPTION = {
  embedded: { help: "Also search folders for the queries in programs, documents, notebooks and shapes" },
} as const;

export interface HostFile {
  language: HostLanguage;
  queries: EmbeddedQuery[];
}

/** Undefined for a file that is to be read as one query. */
export async function openHost(file: QueryFile): Promise<HostFile | undefined> {
  const language = hostLanguageOf(file.path);
  if (!language || startsAsQuery(file.text)) return undefined;
  try {
    return { language, queries: await findQueries(file.text, language) };
  } catch (error) {
    if (!file.isIncidental) throw error;
    warn(`${file.name} is passed over: ${messageOf(error)}`);
    return { language, queries: [] };
  }
}
