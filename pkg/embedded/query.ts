import { applyEdits } from "../edits.js";
import type { Edit } from "../report.js";
import type { Excerpt, HostEdits } from "./excerpt.js";

export interface Host {
  prefixes?: [string, string][];
  hasOtherPrefixes?: boolean;
  bound?: string[];
  bindsAny?: boolean;
  isContinued?: boolean;
  isShacl?: boolean;
}

/** A query as a host's finder gives it. */
export interface Found extends Excerpt {
  host: Host;
}

export interface EmbeddedQuery extends Excerpt {
  /** What the host supplies, as options of an analysis. */
  readonly options: object;
  /** As `rewrite`, from edits of `text`. */
  edit(edits: readonly Edit[]): HostEdits;
}

export function embeddedQuery({ host, ...excerpt }: Found): EmbeddedQuery {
  void host;
  return { ...excerpt, options: {}, edit: (edits) => excerpt.rewrite(applyEdits(excerpt.text, edits)) };
}
