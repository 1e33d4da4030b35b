import { applyEdits } from "../edits.js";
import type { Edit, Host } from "../report.js";
import type { Excerpt, HostEdits } from "./excerpt.js";

export type { Host };

/** A query as a host's finder gives it. */
export interface Found extends Excerpt {
  host: Host;
}

export interface EmbeddedQuery extends Excerpt {
  /** What the host supplies, as options of an analysis. */
  readonly options: { host: Host };
  /** As `rewrite`, from edits of `text`. */
  edit(edits: readonly Edit[]): HostEdits;
}

export function embeddedQuery({ host, ...excerpt }: Found): EmbeddedQuery {
  return { ...excerpt, options: { host }, edit: (edits) => excerpt.rewrite(applyEdits(excerpt.text, edits)) };
}

/** A text with each placeholder as the host writes it. */
export function inHostSpelling(text: string, { placeholders }: EmbeddedQuery): string {
  return text.replace(/\$\{[%\w.]+\}/g, (marker) => placeholders.get(marker) ?? marker);
}
