// Tells a whole query from SQL, prose and the pieces that a program builds a query from. It need not be a valid one.

/** What any text with a query in it has, however that is quoted. */
export const FORM_WORD =
  /(?:(?<![\w.])|(?<=\\[nrt]))(?:select|ask|construct|describe|insert|delete)(?:[\s"'`,\\]|(?<=\\)[nrt]){0,200}(?:[?$*{(<%+#]|distinct|reduced|where|data|from|\w*:|_|\w+\s+(?:where|\?))/i;

const PLACEHOLDER = String.raw`\$\{[^{}\n]*\}|\{\{\s*[A-Za-z_][\w.]*\s*(?:\|[^{}]{0,200})?\}\}|\{%.{0,200}?%\}|\{[A-Za-z_][\w.]*\}|%(?:\(\w+\))?[sd]\b`;
const STRING = String.raw`"""[^]*?"""|'''[^]*?'''|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'`;
const IRI = String.raw`<(?:[^<>"\s{}]|\{+[^<>"\s{}]*\}+)*>`;
const NAME = String.raw`[\p{L}\p{N}_.-]{0,100}:(?:[\p{L}\p{N}_:.%-]|\\.)*`;
const TOKEN = new RegExp(
  String.raw`(?<comment>#.*)|(?<string>${STRING})|(?<iri>${IRI})|(?<hole>${PLACEHOLDER})|` +
    String.raw`(?<variable>[?$][\p{L}\p{N}_]+)|(?<name>${NAME})|[\p{L}\p{N}_-]+|\.\.\.|\S`,
  "gu",
);
const SIGNS = { comment: "", string: '"', iri: "<>", hole: "§", variable: "?", name: ":" };

/** The text with one sign for each term, and its words in capitals. */
function skeleton(text: string): string {
  const signs = Array.from(text.matchAll(TOKEN), ({ 0: token, groups = {} }) => {
    const sign = Object.entries(SIGNS).find(([kind]) => groups[kind] !== undefined)?.[1];
    return sign ?? token.toUpperCase();
  });
  return `${signs.filter(Boolean).join(" ")} `;
}

const PROLOGUE = /^(?:(?:@ )?PREFIX (?:§ )?: (?:<> |§ )(?:\. )?|BASE (?:<>|§) |VERSION " |DEFINE : \S+ |§ )*/;
const GRAPH = "(?:<>|:|§|: §) ";
const FORM = new RegExp(
  [
    String.raw`^SELECT (?:[^{]*(?:WHERE|WITH|[?*)§:]|<>) )\{ `,
    String.raw`^ASK (?:FROM (?:NAMED )?${GRAPH}|§ )*(?:WHERE )?\{ `,
    String.raw`^CONSTRUCT (?:(?:FROM (?:NAMED )?${GRAPH}|§ )*WHERE \{ |\{ .*\} (?:FROM (?:NAMED )?${GRAPH}|§ )*(?:WHERE )?\{ )`,
    String.raw`^DESCRIBE (?:[?*:§] |<> |FROM |NAMED )+(?:WHERE )?\{ `,
    String.raw`^(?:WITH ${GRAPH})?(?:INSERT|DELETE) (?:(?:DATA|WHERE) \{ |\{ .*WHERE \{ )`,
  ].join("|"),
);
/** Updates without a pattern may come before one that has one. */
const MANAGEMENT = /^(?:(?:CLEAR|DROP|CREATE|LOAD|COPY|MOVE|ADD) [^{};]*; )*/;

export function isWholeQuery(text: string): boolean {
  const body = skeleton(text).replace(PROLOGUE, "").replace(MANAGEMENT, "");
  if (/^DESCRIBE (?:§ )*(?:<> |: )(?:<> |: |§ |FROM |NAMED )*$/.test(body)) return /<\w+:|PREFIX/i.test(text);
  if (!FORM.test(body) || !/\{ .*(?:[?:]|<>)|WHERE \{ §/.test(body)) return false;
  // An example that leaves something out, SQL's tables, and a bracket that another string closes.
  if (/ (?:\.\.\.|…) /.test(body) || /^[^{]* FROM (?!NAMED )[A-Z_]/.test(body)) return false;
  // A subquery that reads a named one of the query that it is put into.
  if (/\bINCLUDE\s+%/i.test(text) && !/\bAS\s+%/i.test(text)) return false;
  const outline = outsideBraces(body);
  if (outline === undefined || / (?:LIMIT|OFFSET|BY|HAVING|VALUES|WHERE|UNION|\() $/.test(outline)) return false;
  // Several queries in one example, and a query at the start of a sentence.
  if (/\} (?:[^(]* )?(?:SELECT|ASK|CONSTRUCT|DESCRIBE) /.test(outline)) return false;
  return !/\} (?!GROUP|ORDER|HAVING|VALUES|LIMIT|OFFSET)[A-Z]+ (?!BY )[A-Z]+ [^{]*$/.test(outline);
}

/** A skeleton with its outermost braces emptied, or undefined if its braces do not match. */
function outsideBraces(body: string): string | undefined {
  let [depth, outline] = [0, ""];
  for (const piece of body.split(/([{}])/)) {
    if (piece === "}" && --depth < 0) return undefined;
    if (depth === 0) outline += piece;
    if (piece === "{") depth++;
  }
  return depth === 0 ? outline : undefined;
}

/** Whether a text starts as a query does, so that its file is read as one whatever its name. */
export function startsAsQuery(text: string): boolean {
  const body = skeleton(text.slice(0, 65_536)).replace(PROLOGUE, "");
  const isProse = /^SELECT (?!DISTINCT|REDUCED|[?*(§])/.test(body) || body.includes("` ` `");
  return !isProse && (FORM.test(body) || /^DESCRIBE (?:<>|:) /.test(body));
}

/** The declarations of a text that has nothing else. */
export function prefixesOfPrologue(text: string): [string, string][] {
  if (skeleton(text).replace(PROLOGUE, "").trim()) return [];
  const declarations = text.replace(/^\s*#.*/gm, "").matchAll(/PREFIX\s+([^\s:]*):\s*<([^<>{}%\s]*)>/gi);
  return Array.from(declarations, ([, prefix = "", namespace = ""]) => [prefix, namespace]);
}

/** Whether two texts differ only in the white space between their tokens. */
export function hasSameTokens(one: string, other: string): boolean {
  const tokens = (text: string) => (text.match(TOKEN) ?? []).map((token) => token.trimEnd()).join("\n");
  return tokens(one) === tokens(other);
}
