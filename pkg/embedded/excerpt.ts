// A text that a host file holds in one literal or in several, with the way between their offsets.
import { applyEdits, differingPart } from "../edits.js";
import type { Edit, Range } from "../report.js";
import type { Atom, Part } from "./literal.js";
import { type Layout, type Placed, respell } from "./respell.js";

/** The edits of the host, or why there can be none. */
export type HostEdits = { edits: Edit[] } | { reason: string };

export interface Excerpt {
  /** Without escapes. What the host fills in is spelled `${name}`, or `${%1}` where its position counts. */
  readonly text: string;
  /** Where it stands in the host, quotes included. */
  readonly range: Range;
  /** The host's spelling of each placeholder. */
  readonly placeholders: ReadonlyMap<string, string>;
  toHost(range: Range): Range;
  /** Undefined outside the excerpt. */
  toQuery(hostOffset: number): number | undefined;
  /** Makes the host hold another text, with the same quoting. */
  rewrite(text: string): HostEdits;
}

/** `joiner` is what the host writes between two literals. */
export function excerptOf(host: string, parts: Part[], joiner = ""): Excerpt {
  const { atoms, placeholders } = place(host, parts);
  const text = atoms.map((atom) => atom.text).join("");
  const range = { start: parts[0]?.start ?? 0, end: parts.at(-1)?.end ?? 0 };
  const layout: Layout = { host, parts, atoms, text, joiner };
  const end = atoms.at(-1)?.end ?? range.start + (parts[0]?.open.length ?? 0);
  const atomAt = (offset: number) => atoms[firstWhere(atoms, (atom) => atom.offset + atom.text.length > offset)];
  return {
    text,
    range,
    placeholders,
    toHost(inner) {
      const start = atomAt(inner.start)?.start ?? end;
      return { start, end: inner.end > inner.start ? (atomAt(inner.end - 1)?.end ?? end) : start };
    },
    toQuery(offset) {
      if (offset < (atoms[0]?.start ?? end) || offset > end) return undefined;
      return atoms[firstWhere(atoms, (atom) => atom.end > offset)]?.offset ?? text.length;
    },
    rewrite(changed) {
      if (changed === text) return { edits: [] };
      const result = respell(layout, changed);
      if ("reason" in result) return result;
      const edit = differingPart(host.slice(range.start, range.end), result.spelling);
      return { edits: [{ start: range.start + edit.start, end: range.start + edit.end, text: edit.text }] };
    },
  };
}

/** An excerpt of an excerpt, such as a string in a notebook's cell, as one of the outer host. */
export function nested<Inner extends Excerpt>(outer: Excerpt, inner: Inner): Inner {
  return {
    ...inner,
    range: outer.toHost(inner.range),
    toHost: (range) => outer.toHost(inner.toHost(range)),
    toQuery(offset) {
      const within = outer.toQuery(offset);
      return within === undefined ? undefined : inner.toQuery(within);
    },
    rewrite(text) {
      const result = inner.rewrite(text);
      return "reason" in result ? result : outer.rewrite(applyEdits(outer.text, result.edits));
    },
  };
}

/** Gives each atom its offset in the value, and each placeholder a spelling that the value does not hold otherwise. */
function place(host: string, parts: Part[]): { atoms: Placed[]; placeholders: Map<string, string> } {
  const plain = parts.flatMap((part) => part.atoms.map(({ text }) => text)).join("");
  const [placeholders, named] = [new Map<string, string>(), new Map<string, string>()];
  const markerOf = (atom: Atom, part: Part, name?: string): string => {
    const source = host.slice(atom.start, atom.end);
    const spelling = part.quoting ? source : `\${${source}}`;
    const known = name === undefined ? undefined : named.get(spelling);
    if (known) return known;
    const stem = name === undefined ? "%" : /^[A-Za-z_][\w.]{0,60}$/.test(name) ? name : "value";
    let [marker, number] = [`\${${stem}${name === undefined ? placeholders.size + 1 : ""}}`, placeholders.size];
    while (placeholders.has(marker) || plain.includes(marker)) marker = `\${${stem}${++number}}`;
    placeholders.set(marker, spelling);
    if (name !== undefined) named.set(spelling, marker);
    return marker;
  };
  const atoms: Placed[] = [];
  let offset = 0;
  for (const part of parts) {
    for (const atom of part.atoms) {
      const text = atom.placeholder ? markerOf(atom, part, atom.placeholder.name) : atom.text;
      // Spreading `atom` would take several times the memory.
      atoms.push({ text, start: atom.start, end: atom.end, placeholder: atom.placeholder, offset, part });
      offset += text.length;
    }
  }
  return { atoms, placeholders };
}

/** The first index of a sorted list at which a test holds, or the list's length. */
function firstWhere<Item>(items: Item[], holds: (item: Item) => boolean): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (holds(items[middle] as Item)) high = middle;
    else low = middle + 1;
  }
  return low;
}
