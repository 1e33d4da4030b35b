import type { SyntaxNode, Tree } from "@lezer/common";
import { parser } from "@lezer/python";
import {
  BRACES,
  DOLLAR,
  type Format,
  formatted,
  looksLikeBraces,
  looksLikePercent,
  markers,
  PERCENT,
} from "../formats.js";
import {
  type Atom,
  escape,
  escapeRegExp,
  interpolation,
  lineEndAt,
  type Part,
  readAtoms,
  unescape,
} from "../literal.js";
import type { Found, Host } from "../query.js";
import { ANYWHERE, childrenOf, findInProgram, rangeOf, textOf, type Use } from "./program.js";

const LINE_END = String.raw`\r\n?`;
const ESCAPE = String.raw`\\(?:\r\n?|[\n\\'"abfnrtv]|[0-7]{1,3}|x[\da-fA-F]{2}|u[\da-fA-F]{4}|U[\da-fA-F]{8})`;
/** Without Unicode's table of names, such a character is as unknown as a placeholder. */
const NAMED_CHARACTERS = markers(/\\N\{[\w -]+\}/g, () => false);

export function findInPython(source: string): Found[] {
  const tree = parser.parse(source);
  const calls = /initNs|initBindings|substitutions/.test(source) ? supplyingCalls(source, tree) : [];
  return findInProgram(source, tree, {
    strings: new Set(["String", "FormatString", "ContinuedString"]),
    functions: new Set(["FunctionDefinition"]),
    literals(node) {
      const parts = (node.name === "ContinuedString" ? childrenOf(node) : [node]).map((it) => literal(source, it));
      return parts.every((part) => part !== undefined) ? parts : undefined;
    },
    joiner: (hasPlus) => (hasPlus ? " + " : " "),
    format: (value, use) => formatOf(source, value, use),
    supplies: (use, all) => supplies(source, calls, use, all),
  });
}

function literal(source: string, node: SyntaxNode): Part | undefined {
  const [open, prefix = "", quote = ""] =
    /^([rufRUF]*)("""|'''|"|')/.exec(source.slice(node.from, node.from + 6)) ?? [];
  const end = node.to - quote.length;
  if (!open || end < node.from + open.length || !source.startsWith(quote, end)) return undefined;
  const [isRaw, isFormat, isMultiline] = [/r/i.test(prefix), /f/i.test(prefix), quote.length === 3];
  const special = new RegExp(
    [LINE_END, ...(isRaw ? [] : [ESCAPE]), ...(isFormat ? ["\\{\\{|\\}\\}"] : [])].join("|"),
    "y",
  );
  const decode = (spelling: string) => (/^[{}]/.test(spelling) ? spelling.charAt(0) : unescape(spelling));
  let [atoms, start] = [[] as Atom[], node.from + open.length];
  for (const field of node.getChildren("FormatReplacement")) {
    const placeholder = interpolation(rangeOf(field), source.slice(field.from + 1, field.to - 1));
    atoms = atoms.concat(readAtoms(source, { start, end: field.from }, special, decode), placeholder);
    start = field.to;
  }
  atoms = atoms.concat(readAtoms(source, { start, end }, special, decode));
  const lineEnd = isMultiline ? lineEndAt(source, node.from) : undefined;
  const spell = (value: string): string | undefined => {
    const text = isFormat ? BRACES.spell(value) : value;
    if (!isRaw) return escape(text, quote, lineEnd);
    if (text.includes(quote) || text.includes("\r") || (!isMultiline && text.includes("\n"))) return undefined;
    return text.replaceAll("\n", lineEnd ?? "");
  };
  const name = `${isRaw ? "a raw string" : "a string"} in ${quote} quotes`;
  const part = { ...rangeOf(node), open, close: quote, atoms, quoting: { name, spell, isMultiline } };
  return isRaw ? part : formatted(part, NAMED_CHARACTERS);
}

function formatOf(source: string, value: string, use: Use): Format | undefined {
  const isFormat = looksLikeBraces(value) || !/[{}]/.test(value.replace(BRACES.special, ""));
  if (isFormat && use.stands(ANYWHERE, /^\s*\.format(?:_map)?\(/)) return BRACES;
  if (use.stands(ANYWHERE, /^\s*%/) && !value.replace(PERCENT.special, "").includes("%")) return PERCENT;
  if (/\.(?:safe_)?substitute\(/.test(source) && use.stands(/Template\(\s*$/, ANYWHERE)) return DOLLAR;
  // The string may be filled in by another module.
  if (looksLikeBraces(value)) return BRACES;
  return looksLikePercent(value, PERCENT) ? PERCENT : undefined;
}

/** A call that gives a query prefixes or values, as rdflib's and pyoxigraph's `query` do. */
interface Call {
  node: SyntaxNode;
  keywords: Map<string, SyntaxNode>;
}

function supplyingCalls(source: string, tree: Tree): Call[] {
  const calls: Call[] = [];
  tree.iterate({
    enter({ name, node }) {
      if (name !== "ArgList") return;
      const keywords = keywordArguments(source, node);
      if (["initNs", "initBindings", "substitutions"].some((it) => keywords.has(it))) calls.push({ node, keywords });
    },
  });
  return calls;
}

function keywordArguments(source: string, list: SyntaxNode): Map<string, SyntaxNode> {
  const pairs = list.getChildren("AssignOp").map(({ prevSibling, nextSibling }) => [prevSibling, nextSibling]);
  return new Map(pairs.flatMap(([key, value]) => (key && value ? [[textOf(source, key), value]] : [])));
}

function supplies(source: string, calls: Call[], use: Use, all: Use[]): Host {
  const isFor = ({ node }: Call, { node: string, name, scope }: Use): boolean => {
    if (node.from <= string.from && string.to <= node.to) return true;
    if (!name || node.from < scope.start || node.to > scope.end) return false;
    return new RegExp(String.raw`^\(\s*(?:\w+\s*=\s*)?(?:\w+\.)?${escapeRegExp(name)}\b`).test(textOf(source, node));
  };
  const own = calls.filter((call) => isFor(call, use));
  // A call whose query cannot be traced may be given any query of the file.
  const binding = calls.filter((call) => own.includes(call) || !all.some((other) => isFor(call, other)));
  const values = binding.flatMap(({ keywords }) => keywords.get("initBindings") ?? keywords.get("substitutions") ?? []);
  const bindings = values.map((value) => entriesOf(source, value));
  const namespaces = own.map(({ keywords }) => keywords.get("initNs")).filter((value) => value !== undefined);
  const entries = namespaces.length === 1 && namespaces[0] ? (entriesOf(source, namespaces[0]) ?? []) : [];
  return {
    bound: bindings.flatMap((pairs) => pairs?.map(([name]) => name.replace(/^[?$]/, "")) ?? []),
    bindsAny: bindings.includes(undefined),
    prefixes: entries.flatMap(([prefix, value]): [string, string][] => {
      const namespace = namespaceOf(source, textOf(source, value));
      return namespace ? [[prefix, namespace]] : [];
    }),
  };
}

/** The entries of a dictionary that is written out, or undefined if it may have others. */
function entriesOf(source: string, node: SyntaxNode): [string, SyntaxNode][] | undefined {
  const list = node.getChild("ArgList");
  if (list && textOf(source, node).startsWith("dict(")) {
    const keywords = [...keywordArguments(source, list)];
    const others = childrenOf(list).filter(({ name }) => !"(,)".includes(name)).length - 3 * keywords.length;
    return others === 0 ? keywords : undefined;
  }
  if (node.name !== "DictionaryExpression" || node.getChild("**")) return undefined;
  const entries: [string, SyntaxNode][] = [];
  for (const { prevSibling: key, nextSibling: value } of node.getChildren(":")) {
    const name = key && /^(?:[\w.]*Variable\()?["']([^"'\\]*)["']\)?$/.exec(textOf(source, key))?.[1];
    if (typeof name !== "string" || !value) return undefined;
    entries.push([name, value]);
  }
  return entries;
}

/** The IRI of `"…"` or `Namespace("…")`, or of a name that the module assigns that to once. */
function namespaceOf(source: string, expression: string): string | undefined {
  const written = (text: string) => /^(?:[\w.]*(?:Namespace|URIRef)\()?["']([^"'\\\s]+)["']\)?$/.exec(text)?.[1];
  if (!/^\w+$/.test(expression)) return written(expression);
  const [only, other] = source.matchAll(new RegExp(String.raw`^[ \t]*${expression}\s*=\s*(\S+)\s*$`, "gm"));
  return only && !other ? written(only[1] ?? "") : undefined;
}
