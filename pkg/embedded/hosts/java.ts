import type { SyntaxNode } from "@lezer/common";
import { parser } from "@lezer/java";
import { looksLikePercent, PRINTF } from "../formats.js";
import { escape, lineEndAt, type Part, readAtoms, unescape } from "../literal.js";
import type { Found, Host } from "../query.js";
import { ANYWHERE, findInProgram, rangeOf, textOf } from "./program.js";

const ESCAPE = String.raw`\\(?:[btnfrs"'\\]|[0-3][0-7]{2}|[0-7]{1,2}|u+[\da-fA-F]{4})`;
const BLOCK = '"""';

export function findInJava(source: string): Found[] {
  const supplied = supplies(source);
  return findInProgram(source, parser.parse(source), {
    strings: new Set(["StringLiteral", "TextBlock"]),
    functions: new Set(["MethodDeclaration", "ConstructorDeclaration"]),
    literals(node) {
      const part = node.name === "TextBlock" ? textBlock(source, node) : literal(source, node);
      return part && [part];
    },
    joiner: () => " + ",
    format(value, use) {
      const isFormatted =
        use.stands(/\bformat\(\s*(?:Locale\.\w+,\s*)?$/, ANYWHERE) || use.stands(ANYWHERE, /^\s*\.formatted\(/);
      return isFormatted || looksLikePercent(value, PRINTF) ? PRINTF : undefined;
    },
    supplies: () => supplied,
  });
}

function literal(source: string, node: SyntaxNode): Part | undefined {
  if (node.to - node.from < 2 || source[node.to - 1] !== '"') return undefined;
  const atoms = readAtoms(source, { start: node.from + 1, end: node.to - 1 }, new RegExp(ESCAPE, "y"), unescape);
  const quoting = { name: "a string", spell: (text: string) => escape(text, '"'), isMultiline: false };
  return { ...rangeOf(node), open: '"', close: '"', atoms, quoting };
}

/** The compiler strips the margin that all lines share, the closing one included, and the blanks at their ends. */
function textBlock(source: string, node: SyntaxNode): Part | undefined {
  const [, head, body] = /^("""[ \t\f]*(?:\r\n?|\n))([^]*)"""$/.exec(textOf(source, node)) ?? [];
  if (head === undefined || body === undefined) return undefined;
  const lines = body.split(/\r\n?|\n/).filter((line, index, all) => line.trim() || index === all.length - 1);
  const margins = lines.map((line) => /^[ \t\f]*/.exec(line)?.[0] ?? "");
  const margin = margins.reduce((least, other) => (other.length < least.length ? other : least));
  const stripped = String.raw`[ \t\f]{0,${margin.length}}`;
  const open = head + (new RegExp(`^${stripped}`).exec(body)?.[0] ?? "");
  const special = new RegExp(String.raw`(?:\\|[ \t\f]*)(?:\r\n?|\n)${stripped}|${ESCAPE}`, "y");
  const atoms = readAtoms(source, { start: node.from + open.length, end: node.to - BLOCK.length }, special, unescape);
  const spell = (text: string) => escape(text, BLOCK, lineEndAt(source, node.from) + margin);
  return { ...rangeOf(node), open, close: BLOCK, atoms, quoting: { name: "a text block", spell, isMultiline: true } };
}

/** The variables that Jena or RDF4J is told to bind anywhere in the file. */
function supplies(source: string): Host {
  const setters = /\.(?:setBinding|setIri|setLiteral|setParam|substitution)\(\s*(?:"[?$]?(\w+)"\s*,|(\d))?/g;
  const calls = [...source.matchAll(setters)];
  const isComputed = calls.some(([, name, position]) => name === undefined && position === undefined);
  return {
    bound: calls.flatMap(([, name]) => name ?? []),
    bindsAny: isComputed || /[iI]nitialBinding|QuerySolutionMap|\.setParams\(/.test(source),
  };
}
