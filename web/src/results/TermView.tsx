import type { JSX } from "preact";
import type { Table, Term } from "sparql-advisor";
import { DataTable } from "../ui/parts.js";
import { isNumeric, isWebAddress, type Prefixes, shorten, termSyntax, XSD } from "./terms.js";

/** A cell of one line has room for less, and laying out a longer text slows scrolling. */
const LONGEST_BRIEF = 300;

/** In `brief` form a term is cut short and numbers go without their datatype. */
export function TermView({
  term,
  prefixes = {},
  brief = false,
}: {
  term?: Term;
  prefixes?: Prefixes;
  brief?: boolean;
}): JSX.Element | null {
  if (!term) return null;
  const clip = (text: string): string => (brief ? text.slice(0, LONGEST_BRIEF) : text);
  if (term.type === "literal") {
    const datatype = term.datatype === `${XSD}string` || (brief && isNumeric(term)) ? undefined : term.datatype;
    const note = term["xml:lang"] ? `@${term["xml:lang"]}` : datatype && shorten(datatype, { xsd: XSD, ...prefixes });
    return (
      <>
        <bdi>{clip(term.value)}</bdi>
        {note && <small> {note}</small>}
      </>
    );
  }
  if (term.type !== "uri") return <span class="muted">{clip(termSyntax(term))}</span>;
  const name = clip(shorten(term.value, prefixes));
  if (!isWebAddress(term.value)) return <span class="iri">{name}</span>;
  return (
    <a class="iri" href={term.value} target="_blank" rel="noopener noreferrer" tabIndex={brief ? -1 : undefined}>
      {name}
    </a>
  );
}

/** For a handful of rows, such as a counter-example. */
export function TermTable({
  label,
  table,
  prefixes,
}: {
  label: string;
  table: Table;
  prefixes?: Prefixes;
}): JSX.Element {
  return (
    <DataTable label={label} columns={table.variables.map((name) => `?${name}`)}>
      {table.rows.map((row) => (
        <tr>
          {row.map((term) => (
            <td>
              <TermView term={term} prefixes={prefixes} />
            </td>
          ))}
        </tr>
      ))}
    </DataTable>
  );
}
