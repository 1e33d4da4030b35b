// Puts new texts in the place of a host's queries, and reads the result again to see that it holds them.
import { applyEdits } from "../edits.js";
import type { Edit } from "../report.js";
import { findQueries } from "./find.js";
import type { HostLanguage } from "./languages.js";
import { type EmbeddedQuery, inHostSpelling } from "./query.js";
import { hasSameTokens } from "./sniff.js";

export interface RewrittenHost {
  text: string;
  /** The queries that were left as they are, and why. */
  refused: Map<EmbeddedQuery, string>;
}

/** `wanted` has every query of the host, in order, with the text that it shall have. */
export async function rewriteHost(
  host: string,
  language: HostLanguage,
  wanted: Map<EmbeddedQuery, string>,
): Promise<RewrittenHost> {
  const [changes, refused] = [new Map<EmbeddedQuery, Edit[]>(), new Map<EmbeddedQuery, string>()];
  for (const [query, text] of wanted) {
    const result = query.rewrite(text);
    if ("reason" in result) refused.set(query, result.reason);
    else if (result.edits.length > 0) changes.set(query, result.edits);
  }
  const textWith = (chosen: EmbeddedQuery[]) =>
    applyEdits(
      host,
      chosen.flatMap((query) => changes.get(query) ?? []),
    );

  async function readsBack(chosen: EmbeddedQuery[]): Promise<boolean> {
    const found = await findQueries(textWith(chosen), language).catch(() => []);
    const isIntended = ([query, text]: [EmbeddedQuery, string], index: number): boolean => {
      const [now, intended] = [found[index], chosen.includes(query) ? text : query.text];
      return now !== undefined && hasSameTokens(inHostSpelling(now.text, now), inHostSpelling(intended, query));
    };
    return found.length === wanted.size && [...wanted].every(isIntended);
  }

  const all = [...changes.keys()];
  if (all.length === 0 || (await readsBack(all))) return { text: textWith(all), refused };
  const taken: EmbeddedQuery[] = [];
  for (const query of all) {
    if (await readsBack([...taken, query])) taken.push(query);
    else refused.set(query, "the file would not read back as the rewritten query");
  }
  return { text: textWith(taken), refused };
}
