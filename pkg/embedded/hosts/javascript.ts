import type { SyntaxNode } from "@lezer/common";
import { parser } from "@lezer/javascript";
import { PRINTF } from "../formats.js";
import { type Atom, escape, interpolation, lineEndAt, type Part, readAtoms, unescape } from "../literal.js";
import type { Found } from "../query.js";
import { ANYWHERE, findInProgram, rangeOf, textOf } from "./program.js";

const ESCAPE = /\r\n?|\\(?:\r\n?|x[\da-fA-F]{2}|u[\da-fA-F]{4}|u\{[\da-fA-F]+\}|[^as])|\\(?=[as])/uy;
const LINE_END = /\r\n?/y;

export function findInJavaScript(source: string, language: "javascript" | "typescript"): Found[] {
  // In TypeScript, `<T>` starts a cast unless the file has elements.
  const hasElements = /<\/\w*>|\/>/.test(source.replace(/<\w+:[^\s<>]*>/g, ""));
  const dialect = language === "javascript" ? "jsx" : hasElements ? "ts jsx" : "ts";
  return findInProgram(source, parser.configure({ dialect }).parse(source), {
    strings: new Set(["String", "TemplateString"]),
    functions: new Set(["FunctionDeclaration", "FunctionExpression", "ArrowFunction", "MethodDeclaration"]),
    literals(node) {
      const part = literal(source, node);
      return part && [part];
    },
    joiner: () => " + ",
    format: (_, use) => (use.stands(/\b(?:format|sprintf)\(\s*$/, ANYWHERE) ? PRINTF : undefined),
    // Comunica's bindings are objects whose names are made elsewhere.
    supplies: () => ({ bindsAny: source.includes("initialBindings") }),
  });
}

function literal(source: string, node: SyntaxNode): Part | undefined {
  const quote = source.charAt(node.from);
  if (node.to - node.from < 2 || source[node.to - 1] !== quote || node.parent?.name === "JSXAttribute")
    return undefined;
  const tag = node.parent?.name === "TaggedTemplateExpression" ? node.prevSibling : null;
  const [isTemplate, isRaw] = [quote === "`", tag !== null && textOf(source, tag) === "String.raw"];
  const special = isRaw ? LINE_END : ESCAPE;
  let [atoms, start] = [[] as Atom[], node.from + 1];
  for (const field of node.getChildren("Interpolation")) {
    const placeholder = interpolation(rangeOf(field), source.slice(field.from + 2, field.to - 1));
    atoms = atoms.concat(readAtoms(source, { start, end: field.from }, special, unescape), placeholder);
    start = field.to;
  }
  atoms = atoms.concat(readAtoms(source, { start, end: node.to - 1 }, special, unescape));
  const lineEnd = isTemplate ? lineEndAt(source, node.from) : undefined;
  const spell = (text: string): string | undefined => {
    if (isRaw) return /`|\r|\$\{/.test(text) ? undefined : text.replaceAll("\n", lineEnd ?? "");
    const spelling = escape(text, quote, lineEnd);
    return isTemplate ? spelling.replaceAll("${", "\\${") : spelling;
  };
  const name = isRaw ? "a raw template literal" : `a string in ${quote} quotes`;
  return { ...rangeOf(node), open: quote, close: quote, atoms, quoting: { name, spell, isMultiline: isTemplate } };
}
