// What Python, JavaScript and Java share: strings that are joined, formatted, named and then used elsewhere.
import type { SyntaxNode, Tree } from "@lezer/common";
import type { Range } from "../../report.js";
import { excerptOf } from "../excerpt.js";
import { type Format, formatted } from "../formats.js";
import { escapeRegExp, interpolation, type Part, valueOf } from "../literal.js";
import type { Found, Host } from "../query.js";
import { Replacements } from "../replacements.js";
import { FORM_WORD, isWholeQuery, prefixesOfPrologue } from "../sniff.js";

export interface Language {
  /** The names of the nodes that `literals` reads. */
  strings: ReadonlySet<string>;
  /** The literals of such a node, or undefined if it holds no text. */
  literals(node: SyntaxNode): Part[] | undefined;
  /** The nodes that limit where a local name can be used. */
  functions: ReadonlySet<string>;
  /** What stands between two literals, given whether the expression has a `+` already. */
  joiner(hasPlus: boolean): string;
  /** The format that the program reads the value in, if any. */
  format(value: string, use: Use): Format | undefined;
  /** The prefixes and variables that the program gives to the query. */
  supplies(use: Use, all: Use[]): Host;
}

/** A string expression, and what the program does with it. */
export interface Use {
  node: SyntaxNode;
  /** The name that it, or what is made of it, is assigned to. */
  name?: string;
  /** Where that name means it. */
  scope: Range;
  /** Whether the text before and after the expression, or a use of its name, matches these patterns. */
  stands(before: RegExp, after: RegExp): boolean;
}

export const ANYWHERE = /(?:)/;
const CONTEXT = 80;

export const rangeOf = ({ from, to }: { from: number; to: number }): Range => ({ start: from, end: to });
export const textOf = (source: string, { from, to }: SyntaxNode): string => source.slice(from, to);

export function childrenOf(node: SyntaxNode): SyntaxNode[] {
  const children = [];
  for (let child = node.firstChild; child; child = child.nextSibling) {
    if (!child.name.endsWith("Comment")) children.push(child);
  }
  return children;
}

export function findInProgram(source: string, tree: Tree, language: Language): Found[] {
  const candidates: { parts: Part[]; use: Use; hasPlus: boolean }[] = [];
  const prologues = new Map<string, [string, string][]>();
  const replaced = new Replacements(source);
  const passed = new Set<number>();

  function visit(node: SyntaxNode): boolean {
    const operands = operandsOf(source, node);
    const literals = operands.map((operand) => language.strings.has(operand.name) && language.literals(operand));
    if (!literals.some(Boolean)) return true;
    const parts = operands.flatMap((operand, at) => literals[at] || [expression(source, operand)]);
    const value = valueOf(parts.flatMap(({ atoms }) => atoms));
    const use = useOf(source, node, language);
    const declared = value.includes("\0") ? [] : prefixesOfPrologue(value);
    // A name with two values tells nothing.
    if (use.name && declared.length > 0) prologues.set(use.name, prologues.has(use.name) ? [] : declared);
    const formats = [language.format(value, use), replaced.formatOf(use.stands(ANYWHERE, /^\s*\.replace/))].filter(
      (format) => format !== undefined,
    );
    const read = parts.map((part) => formats.reduce(formatted, part));
    if (!isWholeQuery(valueOf(read.flatMap(({ atoms }) => atoms)).replaceAll("\0", "${value}"))) return true;
    candidates.push({ parts: read, use, hasPlus: operands.length > 1 });
    return false;
  }

  tree.iterate({
    enter({ name, node, from, to }) {
      if (!language.strings.has(name) && name !== "BinaryExpression") return true;
      if (!mayMatter(source.slice(from, to))) return false;
      // A piece of a longer string is no query by itself.
      if (passed.has(from) && node.parent && (isSum(source, node.parent) || language.strings.has(node.parent.name))) {
        if (language.strings.has(name) || isSum(source, node)) return true;
      }
      for (const piece of piecesOf(source, node, language)) passed.add(piece.from);
      return visit(node);
    },
  });

  const uses = candidates.map(({ use }) => use);
  return candidates.map(({ parts, use, hasPlus }) => {
    const excerpt = excerptOf(source, parts, language.joiner(hasPlus));
    const supplied = language.supplies(use, uses);
    const names = parts.flatMap(({ atoms }) => atoms.flatMap(({ placeholder }) => placeholder?.name ?? []));
    const prefixes = names.flatMap((name) => prologues.get(lastWord(name)) ?? []);
    // Among variables with `?`, those with `$` are by custom the ones that get a value from outside.
    const dollars = /\?\w/.test(excerpt.text) ? (excerpt.text.match(/(?<=\$)[A-Za-z_]\w*/g) ?? []) : [];
    const host: Host = {
      ...supplied,
      prefixes: [...prefixes, ...(supplied.prefixes ?? [])],
      hasOtherPrefixes: true,
      bound: [...new Set([...(supplied.bound ?? []), ...dollars, ...replaced.variables])],
      isContinued: isContinued(source, use),
    };
    return { ...excerpt, host };
  });
}

const mayMatter = (spelling: string): boolean => FORM_WORD.test(spelling) || /prefix\s+[\w.-]*:/i.test(spelling);

function isSum(source: string, node: SyntaxNode): boolean {
  const operator = node.name === "BinaryExpression" && childrenOf(node)[1];
  return Boolean(operator && textOf(source, operator) === "+");
}

/** The operands of a chain of `+`, or the node alone. */
function operandsOf(source: string, node: SyntaxNode): SyntaxNode[] {
  const operands: SyntaxNode[] = [];
  let left = node;
  while (isSum(source, left)) {
    const [first, , second] = childrenOf(left);
    if (!first || !second) break;
    operands.push(second);
    left = first;
  }
  return [left, ...operands.reverse()];
}

/** The operands, and the literals that stand side by side in them. */
function piecesOf(source: string, node: SyntaxNode, language: Language): SyntaxNode[] {
  return operandsOf(source, node).flatMap((it) => (language.strings.has(it.name) ? [it, ...childrenOf(it)] : [it]));
}

function expression(source: string, node: SyntaxNode): Part {
  return { ...rangeOf(node), open: "", close: "", atoms: [interpolation(rangeOf(node), textOf(source, node))] };
}

const lastWord = (name: string): string => name.slice(name.lastIndexOf(".") + 1);

const ASSIGNMENT =
  /^(?:AssignStatement|AssignmentExpression|Variable(?:Declaration|Declarator)|Property(?:Declaration)?)$/;

function useOf(source: string, node: SyntaxNode, language: Language): Use {
  let [name, scope] = [undefined as string | undefined, { start: 0, end: source.length }];
  let isMember = false;
  for (let [child, parent] = [node, node.parent]; parent; [child, parent] = [parent, parent.parent]) {
    if (language.functions.has(parent.name)) {
      if (name && !isMember) scope = rangeOf(parent);
      break;
    }
    if (name || !ASSIGNMENT.test(parent.name)) continue;
    let target = child.prevSibling;
    while (target && !/Name$|Definition$|Identifier|Member|FieldAccess/.test(target.name)) target = target.prevSibling;
    if (target) [name, isMember] = [lastWord(textOf(source, target)), /Member|Field/.test(target.name)];
  }
  let outer = node;
  while (outer.parent?.name === "ParenthesizedExpression") outer = outer.parent;
  const places = [rangeOf(outer)];
  let mentions: Range[] | undefined;
  const mentioned = (): Range[] => {
    if (!name) return [];
    const word = new RegExp(String.raw`(?<![\w$.?])(?:\w{1,40}\.)?${escapeRegExp(name)}(?![\w$])`, "g");
    return Array.from(source.slice(scope.start, scope.end).matchAll(word), ({ 0: match, index }) => ({
      start: scope.start + index,
      end: scope.start + index + match.length,
    })).filter(({ start }) => start < node.from || start >= node.to);
  };
  const stands = (before: RegExp, after: RegExp): boolean =>
    [...places, ...(mentions ??= mentioned())].some(
      ({ start, end }) =>
        after.test(source.slice(end, end + CONTEXT)) && before.test(source.slice(Math.max(0, start - CONTEXT), start)),
    );
  return { node, name, scope, stands };
}

/** Whether the program may add to the end of the query, as in `query += " LIMIT 10"`. */
function isContinued(source: string, use: Use): boolean {
  for (let [child, parent] = [use.node, use.node.parent]; parent; [child, parent] = [parent, parent.parent]) {
    if (/Statement$|Declaration$/.test(parent.name)) break;
    if (isSum(source, parent) && child.to < parent.to) return true;
    const [before, after] = [
      source.slice(Math.max(0, parent.from - 8), parent.from),
      source.slice(parent.to, parent.to + 20),
    ];
    const isJoinedList = /\.join\(?\s*$/.test(before) || /^\s*\.join\(/.test(after);
    if (isJoinedList && /Array|Tuple|ArgumentList/.test(parent.name)) return true;
  }
  return (
    use.stands(ANYWHERE, /^\s*(?:\+|\.(?:concat|append|push)\()/) ||
    use.stands(/(?:\+=|\.(?:append|push)\(|\bString(?:Builder|Buffer)\()\s*$/, ANYWHERE) ||
    use.stands(/\{$/, /^\}(?!["'`]|\s*(?:from|=|[;,)]))/)
  );
}
