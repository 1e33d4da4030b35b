import type { SyntaxNode } from "@lezer/common";
import { parser } from "@lezer/markdown";
import { type Excerpt, excerptOf, nested } from "../excerpt.js";
import type { Find } from "../find.js";
import { hostLanguageNamed } from "../languages.js";
import { type Atom, lineBefore, lineEndAt, readAtoms, unescape } from "../literal.js";
import type { Found } from "../query.js";
import { isWholeQuery } from "../sniff.js";

const QUERY_LABEL = /^(?:sparql[\w-]*|rq|ru|)$/i;

export async function findInMarkdown(source: string, find: Find): Promise<Found[]> {
  const fences: SyntaxNode[] = [];
  // The parser knows only LF as a line end. Blanks in the place of CR keep the offsets.
  parser.parse(source.replaceAll("\r\n", " \n").replaceAll("\r", "\n")).iterate({
    enter: ({ name, node }) => void (name === "FencedCode" && fences.push(node)),
  });
  const found: Found[] = [];
  for (const fence of fences) {
    const info = fence.getChild("CodeInfo");
    const label = info ? (/[\w-]+/.exec(source.slice(info.from, info.to))?.[0] ?? "") : "";
    const [code, language] = [codeOf(source, fence), hostLanguageNamed(label)];
    if (!code) continue;
    if (QUERY_LABEL.test(label) && isWholeQuery(code.text)) found.push({ ...code, host: { hasOtherPrefixes: true } });
    if (!language) continue;
    // An example need not be a whole file of its language.
    const inner = await find(code.text, language).catch(() => []);
    found.push(...inner.map((query) => nested(code, query)));
  }
  return found;
}

/** The lines of a fence, without the marks of the lists and quotes around it. */
function codeOf(source: string, fence: SyntaxNode): Excerpt | undefined {
  const [pieces, mark] = [fence.getChildren("CodeText"), fence.firstChild];
  const [first, last] = [pieces[0], pieces.at(-1)];
  if (!first || !last || !mark) return undefined;
  const end = source.startsWith("\r\n", last.to - 1) ? last.to - 1 : last.to;
  let atoms: Atom[] = [];
  for (const { from, to } of pieces) {
    const lineEnd = atoms.at(-1);
    if (lineEnd) lineEnd.end = from;
    atoms = atoms.concat(readAtoms(source, { start: from, end: Math.min(to, end) }, /\r\n?/y, unescape));
  }
  const isContained = fence.parent?.name !== "Document";
  const margins = pieces.map(({ from }) => lineBefore(source, from));
  const margin = isContained ? margins.reduce((a, b) => (b.length > a.length ? b : a)) : "";
  const lineEnd = lineEndAt(source, fence.from) + margin;
  const marks = source.slice(mark.from, mark.to);
  const spell = (text: string) => (text.includes(marks) ? undefined : text.replaceAll("\n", lineEnd));
  const quoting = { name: "the fence", spell, isMultiline: true };
  return excerptOf(source, [{ start: first.from, end, open: "", close: "", atoms, quoting }]);
}
