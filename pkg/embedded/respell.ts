// Writes a changed value back into the literals that held the old one. What did not change keeps its spelling.
import { diffArrays } from "diff";
import { type Atom, lineBefore, lineEndAt, type Part } from "./literal.js";

export interface Placed extends Atom {
  /** In the value. */
  offset: number;
  part: Part;
}

export interface Layout {
  host: string;
  parts: Part[];
  atoms: Placed[];
  text: string;
  /** What stands between two literals on one line. */
  joiner: string;
}

/** A word, a placeholder or another character. */
interface Token {
  text: string;
  /** Those that it has in the old value; for a placeholder, wherever that was. */
  atoms?: Placed[];
  /** Whether it is where it was. */
  isKept?: boolean;
  /** The part that it took the place of some text in. */
  replacesIn?: Part;
}

/** A literal or an expression of the result, which is quoted as `part` is. */
interface Segment {
  part: Part;
  content: string;
  /** `content` without its placeholders. */
  plain: string;
  endsLine: boolean;
}

const TOKEN = /\$\{[%\w.]+\}|[?$]?[\p{L}\p{N}_:]+|[ \t]+|[^]/gu;
/** Past this many changes, the two values are taken to share nothing. */
const MOST_CHANGES = 2000;

class Unspellable extends Error {}

export function respell(layout: Layout, changed: string): { spelling: string } | { reason: string } {
  try {
    const tokens = compare(layout, changed);
    checkPlaceholders(layout, tokens);
    return { spelling: join(layout, distribute(layout, tokens)) };
  } catch (error) {
    if (error instanceof Unspellable) return { reason: error.message };
    throw error;
  }
}

/** The tokens of the changed value, each with what it was in the old one. */
function compare({ atoms, text }: Layout, changed: string): Token[] {
  let next = 0;
  const old = Array.from(text.matchAll(TOKEN), ({ 0: token, index }) => {
    const [first, end] = [next, index + token.length];
    while ((atoms[next]?.offset ?? end) < end) next++;
    return { text: token, atoms: atoms.slice(first, end === text.length ? atoms.length : next) };
  });
  const placeholders = new Map(atoms.filter((atom) => atom.placeholder).map((atom) => [atom.text, [atom]]));
  const [before, after] = [old.map((token) => token.text), changed.match(TOKEN) ?? []];
  const changes = diffArrays(before, after, { maxEditLength: MOST_CHANGES }) ?? [
    { value: before, removed: true, added: false },
    { value: after, removed: false, added: true },
  ];
  const tokens: Token[] = [];
  let [at, replacesIn] = [0, undefined as Part | undefined];
  for (const { value, added, removed } of changes) {
    if (added) {
      for (const text of value) tokens.push({ text, atoms: placeholders.get(text), replacesIn });
      continue;
    }
    const passed = old.slice(at, (at += value.length));
    replacesIn = removed ? passed.flatMap((token) => token.atoms).find(({ part }) => part.quoting)?.part : undefined;
    if (!removed) for (const { text, atoms } of passed) tokens.push({ text, atoms, isKept: true });
  }
  return tokens;
}

function checkPlaceholders({ atoms }: Layout, tokens: Token[]): void {
  const order = (all: Placed[]) => all.flatMap((it) => (it.placeholder && !it.placeholder.name ? it.text : [])).join();
  const now = tokens.flatMap((token) => token.atoms ?? []);
  if (order(atoms) !== order(now)) throw new Unspellable("it would change the order of the placeholders");
  const kept = new Set(now.map(({ text }) => text));
  if (atoms.some(({ placeholder, text }) => placeholder && !kept.has(text))) {
    throw new Unspellable("it would drop a placeholder");
  }
}

/** Shares the tokens out among literals, keeping to the old ones where their text is still there. */
function distribute(layout: Layout, tokens: Token[]): Segment[] {
  const { host, parts, atoms } = layout;
  const source = (atom: Atom): string => host.slice(atom.start, atom.end);
  const breaksLines = newLineGap(layout) !== undefined;
  // An author who wrote `\u00e9` may need the file to stay ASCII.
  const escapes = new Map(atoms.filter(({ text }) => text > "\x7f").map((atom) => [atom.text, source(atom)]));
  const segments: Segment[] = [];
  let literal = parts.find((part) => part.quoting) as Part;

  function write(part: Part, content: string, text: string, starts: boolean, isPlaceholder = false): void {
    let last = segments.at(-1);
    const isBroken = last?.endsLine && breaksLines && !part.quoting?.isMultiline && starts;
    if (!last || !part.quoting || isBroken || !isQuotedAlike(last.part, part)) {
      segments.push((last = { part, content: "", plain: "", endsLine: false }));
    }
    last.content += content;
    last.plain += isPlaceholder ? "_" : content;
    last.endsLine = text.endsWith("\n");
    if (part.quoting) literal = part;
  }

  function spell(part: Part, text: string): string {
    const spelling = part.quoting?.spell(text);
    if (spelling === undefined) throw new Unspellable(`${part.quoting?.name} cannot hold the new text`);
    return spelling.replace(/[^\0-\x7f]/gu, (character) => escapes.get(character) ?? character);
  }

  tokens.forEach((token, index) => {
    const [previous, next] = [tokens[index - 1], tokens[index + 1]];
    const [home] = token.atoms ?? [];
    if (!token.isKept || !token.atoms) {
      const part = previous?.isKept && segments.at(-1)?.endsLine ? (token.replacesIn ?? literal) : literal;
      if (!home) return write(part, spell(part, token.text), token.text, true);
      // A placeholder means what it does only in a literal like its own.
      return write(home.part, source(home), token.text, true, true);
    }
    for (const atom of token.atoms) {
      const { part } = atom;
      const startsLiteral = part.quoting && atom.start === part.atoms[0]?.start && segments.at(-1)?.part !== part;
      if (startsLiteral) segments.push({ part, content: "", plain: "", endsLine: false });
      // A blank line may lack the margin that a line with text needs.
      const wasBlank = /^[\r\n]/.test(layout.text.charAt(atom.offset + 1)) || atom === atoms.at(-1);
      const needsMargin = wasBlank && next && next.text !== "\n" && atom.text === "\n" && /[\r\n]/.test(source(atom));
      const content = needsMargin ? spell(part, "\n") : source(atom);
      const followsOwn = previous?.isKept && segments.at(-1)?.part === part;
      write(part, content, atom.text, !followsOwn, atom.placeholder !== undefined);
    }
  });
  return segments;
}

function isQuotedAlike(one: Part, other: Part): boolean {
  if (one === other) return true;
  return one.open === other.open && one.quoting?.name === other.quoting?.name && !one.quoting?.isMultiline;
}

/** What the host has between two literals that stand on two lines, if it has such a pair. */
function newLineGap({ host, parts, joiner }: Layout): string | undefined {
  for (const [index, part] of parts.entries()) {
    const gap = host.slice(parts[index - 1]?.end ?? part.start, part.start);
    if (!/[\r\n]/.test(gap) || !part.quoting) continue;
    if (!hasComment(gap) && gap.includes(joiner.trim())) return gap;
    const margin = lineBefore(host, part.start).replace(/\S/g, " ");
    return joiner.trimEnd() + lineEndAt(host, part.start) + margin;
  }
}

const hasComment = (gap: string): boolean => /[^\s+,\\]/.test(gap);

function join(layout: Layout, segments: Segment[]): string {
  const { host, parts, joiner } = layout;
  const gaps = new Map(parts.map((part, at) => [part, host.slice(parts[at - 1]?.end ?? part.start, part.start)]));
  const newLine = newLineGap(layout);
  // JavaScript and Java add two expressions up unless a string comes before them.
  if (joiner.includes("+") && segments.slice(0, 2).every(({ part }) => !part.quoting)) {
    throw new Unspellable("it would put two of the program's expressions first");
  }
  let spelling = "";
  segments.forEach(({ part, content, plain }, index) => {
    const previous = segments[index - 1];
    if (previous) {
      const own = part.quoting || parts[parts.indexOf(part) - 1]?.quoting ? gaps.get(part) : undefined;
      const gap = own || (previous.endsLine && newLine) || joiner;
      const needsPlus = !part.quoting || !previous.part.quoting;
      spelling += needsPlus && !/^[^#]*\+|\n\s*\+/.test(gap) ? ` +${gap}` : gap;
      if (own !== undefined) gaps.delete(part);
    }
    if (endsEarly(plain, part.close)) throw new Unspellable(`${part.quoting?.name} cannot hold the new text`);
    spelling += part.open + content + part.close;
  });
  if ([...gaps.values()].some(hasComment)) throw new Unspellable("it would drop a comment between the literals");
  return spelling;
}

/** Whether old and new text together close the quotes, as `""` before `"""` does. */
function endsEarly(content: string, close: string): boolean {
  const quote = /["'`]+$/.exec(close)?.[0];
  if (!quote) return false;
  const bare = (content + close).replace(/\\[^]/g, "_");
  return bare.indexOf(quote) !== bare.length - quote.length;
}
