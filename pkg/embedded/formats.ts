// Format strings: literals whose value the program fills in later, by `format`, `%` or a template.
import { type Atom, type Part, type Placeholder, valueOf } from "./literal.js";

export interface Format {
  /** A global pattern for all that does not stand for itself. */
  special: RegExp;
  /** What a match stands for: a text, or a placeholder. */
  read(match: string): string | Placeholder;
  spell(text: string): string;
}

const FIELD = String.raw`\{(?:[\p{L}\p{N}_]+(?:\.\w+|\[[^\]{}]+\])*)?(?:![rsa])?(?::(?:[^{}\s]|\{\w*\})*)?\}`;

/** Python's `str.format`. */
export const BRACES: Format = {
  special: new RegExp(String.raw`\{\{|\}\}|${FIELD}`, "gu"),
  read(match) {
    if (match === "{{" || match === "}}") return match.charAt(0);
    return { name: /\{[!:}]/.test(match) ? undefined : match.slice(1, -1) };
  },
  spell: (text) => text.replace(/[{}]/g, "$&$&"),
};

/** Python's `%`. */
export const PERCENT: Format = {
  special: /%%|%(?:\([^)]*\))?[-#0+]*(?:\d+|\*)?(?:\.(?:\d+|\*))?[sdirfgeax]/g,
  read: (match) => (match === "%%" ? "%" : { name: /\((.*)\)/.exec(match)?.[1] }),
  spell: (text) => text.replaceAll("%", "%%"),
};

/** Java's `String.format`, and Node's `util.format`. */
export const PRINTF: Format = {
  special: /%[%n]|%(?:\d+\$|<)?[-#+0,]*\d*(?:\.\d+)?(?:[sSdfbcxeg]|t[A-Za-z])/g,
  read: (match) => (match === "%%" ? "%" : match === "%n" ? "\n" : {}),
  spell: (text) => text.replaceAll("%", "%%"),
};

/** Python's `string.Template`. */
export const DOLLAR: Format = {
  special: /\$\$|\$[A-Za-z_]\w*|\$\{[A-Za-z_]\w*\}/g,
  read: (match) => (match === "$$" ? "$" : { name: match.replace(/[${}]/g, "") }),
  spell: (text) => text.replaceAll("$", () => "$$"),
};

/** Words that the program replaces. `isPositional` tells those that it counts. */
export function markers(special: RegExp, isPositional: (match: string) => boolean): Format {
  return { special, read: (name) => (isPositional(name) ? {} : { name }), spell: (text) => text };
}

/** Whether all braces are doubled or belong to fields, which no query has by chance. */
export function looksLikeBraces(value: string): boolean {
  return value.includes("{{") && !/[{}]/.test(value.replace(BRACES.special, ""));
}

/** Whether the value has `%s` or the like, and no `%` that `format` would refuse. */
export function looksLikePercent(value: string, format: Format): boolean {
  const hasField = /(?<!\b(?:AS|INCLUDE)\s+)%(?:\(\w+\)|\d\$)?[sd](?![A-Za-z\d])/i.test(value);
  return hasField && !value.replace(format.special, "").includes("%");
}

/** The literal as the format reads it. */
export function formatted(part: Part, format: Format): Part {
  const { quoting } = part;
  if (!quoting) return part;
  const atoms: Atom[] = [];
  let [index, offset] = [0, 0];
  const takeUpTo = (end: number): Atom[] => {
    const first = index;
    while (offset < end && index < part.atoms.length) offset += part.atoms[index++]?.text.length ?? 0;
    return part.atoms.slice(first, index);
  };
  for (const { 0: match, index: start } of valueOf(part.atoms).matchAll(format.special)) {
    for (const atom of takeUpTo(start)) atoms.push(atom);
    const taken = takeUpTo(start + match.length);
    const range = { start: taken[0]?.start ?? part.start, end: taken.at(-1)?.end ?? part.end };
    const meaning = format.read(match);
    atoms.push(
      typeof meaning === "string" ? { ...range, text: meaning } : { ...range, text: "\0", placeholder: meaning },
    );
  }
  const spell = (text: string) => quoting.spell(format.spell(text));
  return { ...part, atoms: atoms.concat(part.atoms.slice(index)), quoting: { ...quoting, spell } };
}
