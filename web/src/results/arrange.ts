import type { Table } from "sparql-advisor";
import { isNumeric, type Prefixes, shorten, termText } from "./terms.js";

type Rows = Table["rows"];

export interface Order {
  column: number;
  descending: boolean;
}

/** The rows with a cell that holds the text, as it is shown or in full. */
export function filterRows(rows: Rows, filter: string, prefixes: Prefixes): Rows {
  const wanted = filter.trim().toLowerCase();
  if (!wanted) return rows;
  const holds = (text: string): boolean => text.toLowerCase().includes(wanted);
  const mayBePrefixed = wanted.includes(":");
  return rows.filter((row) =>
    row.some(
      (term) =>
        holds(termText(term)) || (mayBePrefixed && term?.type === "uri" && holds(shorten(term.value, prefixes))),
    ),
  );
}

/** Numbers by value, then other terms by their text. */
export function sortRows(rows: Rows, order: Order | undefined): Rows {
  if (!order) return rows;
  const keyed = rows.map((row) => {
    const text = termText(row[order.column]);
    const number = isNumeric(row[order.column]) ? Number(text.replace("INF", "Infinity")) : NaN;
    return { row, kind: Number.isNaN(number) ? 1 : 0, key: Number.isNaN(number) ? text.toLowerCase() : number };
  });
  const sign = order.descending ? -1 : 1;
  keyed.sort((a, b) => sign * (a.kind - b.kind || (a.key < b.key ? -1 : a.key > b.key ? 1 : 0)));
  return keyed.map(({ row }) => row);
}
