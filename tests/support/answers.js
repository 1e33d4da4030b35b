// Decides whether two queries have the same answer on a store, without the product's comparison code.
import { digest } from "./cache.js";
import { keywordsOf, returnsGraph, send } from "./client.js";

/** The outermost query is a `SELECT *`. */
const STAR = /^[^{]*select\s*(distinct\s*|reduced\s*)?\*/i;

/**
 * @typedef {object} Answer
 * @property {string[]} columns
 * @property {string[][]} rows Terms as text, with "" for unbound and "_:" for any blank node.
 */

/**
 * @param {string} url
 * @param {string} query
 * @param {number} [timeoutMs]
 * @returns {Promise<Answer | { failure: "timeout" | "error", message: string }>}
 */
export async function fetchAnswer(url, query, timeoutMs) {
  const { outcome, body } = await send(url, query, { timeoutMs });
  if (outcome !== "ok") return { failure: outcome, message: body.slice(0, 300) };
  if (returnsGraph(query)) {
    const lines = new Set(
      body
        .split("\n")
        .map((line) => line.trim())
        .filter((line) => line && !line.startsWith("#")),
    );
    return { columns: ["triple"], rows: [...lines].map((line) => [line.replace(/_:\S+/g, "_:")]) };
  }
  try {
    const { head, results, boolean } = JSON.parse(body);
    if (!results) return { columns: ["boolean"], rows: [[String(boolean)]] };
    // The order of the columns of SELECT * is the store's choice.
    const columns = STAR.test(keywordsOf(query)) ? head.vars.toSorted() : head.vars;
    return { columns, rows: results.bindings.map((row) => columns.map((column) => termText(row[column]))) };
  } catch {
    return { failure: /time(d )?out/i.test(body.slice(-2000)) ? "timeout" : "error", message: body.slice(-300) };
  }
}

function termText(term) {
  if (!term) return "";
  if (term.type === "bnode") return "_:";
  if (term.type === "uri") return `<${term.value}>`;
  if (term.type === "triple") return JSON.stringify(term.value);
  const type = term.datatype?.replace("http://www.w3.org/2001/XMLSchema#", "") ?? "string";
  // Sums of floating-point numbers depend on the order of the rows.
  const value =
    type === "double" || type === "float" ? Number(term.value).toPrecision(type === "float" ? 5 : 10) : term.value;
  return `"${value}"${term["xml:lang"] ? `@${term["xml:lang"]}` : `^^${type}`}`;
}

/**
 * Compares the answer of `query` with another.
 * @param {string} query
 * @param {Answer} expected Its answer.
 * @param {Answer} actual
 * @param {(query: string) => ReturnType<typeof fetchAnswer>} ask Runs a variation of `query` where `expected` came from.
 * @returns {Promise<{ verdict: "same" | "different" | "undecided", reason: string }>}
 */
export async function judge(query, expected, actual, ask) {
  const verdict = (name, reason = "") => ({ verdict: name, reason });
  const keywords = keywordsOf(query);
  if (STAR.test(keywords)) [expected, actual] = [expected, actual].map(withBoundColumns(expected, actual));
  if (expected.columns.join() !== actual.columns.join())
    return verdict("different", `columns ${actual.columns} for ${expected.columns}`);

  const rowText = /group_concat/i.test(keywords) ? anyConcatenationOrder : (row) => row.join("\t");
  const [missing, extra] = [surplus(expected, actual, rowText), surplus(actual, expected, rowText)];
  const difference =
    `${actual.rows.length} rows for ${expected.rows.length}; missing ${missing[0]}; extra ${extra[0]}`.slice(0, 600);
  const keys = sortColumns(query, expected.columns);
  const keysOf = ({ rows }) => digest(rows.map((row) => keys.map((key) => row[key]).join("\t")).join("\n"));
  const isSameOrder = keys.length === 0 || keysOf(expected) === keysOf(actual);
  if (missing.length + extra.length === 0)
    return isSameOrder ? verdict("same") : verdict("different", "the order differs");

  if (/\b(sample|rand|now|uuid|struuid|reduced)\b/i.test(keywords))
    return verdict("undecided", "the store may choose the values");
  const slice = /(\s*(limit|offset)\s+\d+)+\s*$/i;
  const unsliced = query.replace(/(\s+#.*)*\s*$/, "").replace(slice, "");
  if (/\b(limit|offset)\b/i.test(keywordsOf(unsliced))) return verdict("undecided", "a subquery may choose its rows");
  if (!/\b(limit|offset)\b/i.test(keywords)) return verdict("different", difference);

  // A slice may take any of the tied rows, but as many of them, and only rows of the whole answer.
  if (!isSameOrder || (expected.rows.length !== actual.rows.length && !returnsGraph(query)))
    return verdict("different", difference);
  const whole = await ask(unsliced);
  if ("failure" in whole) return verdict("undecided", "the answer without LIMIT is out of reach");
  return surplus(actual, inColumns(whole, actual.columns), rowText).length === 0
    ? verdict("same")
    : verdict("different", difference);
}

/** Stores disagree on whether `*` lists a variable that is never bound. */
function withBoundColumns(...answers) {
  const bound = answers.flatMap(({ columns, rows }) => columns.filter((_, index) => rows.some((row) => row[index])));
  return (answer) => inColumns(answer, [...new Set(bound)].sort());
}

function inColumns(answer, columns) {
  const indices = columns.map((column) => answer.columns.indexOf(column));
  return { columns, rows: answer.rows.map((row) => indices.map((index) => row[index] ?? "")) };
}

function anyConcatenationOrder(row) {
  return row.map((term) => (term.startsWith('"') ? [...term].sort().join("") : term)).join("\t");
}

/** The rows that `first` has more often than `second`. */
function surplus(first, second, rowText) {
  const counts = new Map();
  for (const text of second.rows.map(rowText)) counts.set(text, (counts.get(text) ?? 0) + 1);
  return first.rows.map(rowText).filter((text) => counts.set(text, (counts.get(text) ?? 0) - 1).get(text) < 0);
}

/** The leading keys of the outermost ORDER BY, as far as they are plain columns. */
function sortColumns(query, columns) {
  const clause = /order\s+by\s+([^{}]*)$/i.exec(query)?.[1] ?? "";
  const keys = [...clause.matchAll(/\s*(?:(?:asc|desc)\s*\(\s*[?$](\w+)\s*\)|[?$](\w+))/giy)];
  const indices = keys.map((key) => columns.indexOf(key[1] ?? key[2]));
  return indices.includes(-1) ? indices.slice(0, indices.indexOf(-1)) : indices;
}
