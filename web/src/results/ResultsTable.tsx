import { type Signal, useSignal } from "@preact/signals";
import type { JSX } from "preact";
import { useLayoutEffect, useMemo, useRef } from "preact/hooks";
import type { Table } from "sparql-advisor";
import { Dialog } from "../ui/Dialog.js";
import { formatNumber } from "../ui/format.js";
import type { Order } from "./arrange.js";
import { isNumeric, type Prefixes, shorten, termText } from "./terms.js";
import { TermView } from "./TermView.js";

const ROW_HEIGHT = 26;
const SPARE_ROWS = 8;
const ROWS_MEASURED = 200;

interface Props {
  table: Table;
  /** The table's rows, filtered and sorted. */
  rows: Table["rows"];
  order: Signal<Order | undefined>;
  prefixes: Prefixes;
}

/** Draws only the rows in view, so that its cost does not grow with the answer. */
export function ResultsTable({ table, rows, order, prefixes }: Props): JSX.Element {
  const viewport = useRef<HTMLDivElement>(null);
  const top = useSignal(0);
  const fitting = useSignal(0);
  const current = useSignal(0);
  const opened = useSignal(false);
  const columns = useMemo(() => measureColumns(table, prefixes), [table, prefixes]);

  useLayoutEffect(() => {
    const element = viewport.current as HTMLDivElement;
    const measure = (): unknown => (fitting.value = Math.floor(element.clientHeight / ROW_HEIGHT) - 1);
    const observer = new ResizeObserver(measure);
    observer.observe(element);
    measure();
    return () => observer.disconnect();
  }, []);

  useLayoutEffect(() => {
    viewport.current?.scrollTo({ top: 0 });
    top.value = current.value = 0;
  }, [rows]);

  const onKeyDown = (event: KeyboardEvent): void => {
    const element = viewport.current;
    if (!element || event.target !== element || rows.length === 0) return;
    const page = fitting.value;
    const step = {
      ArrowDown: 1,
      ArrowUp: -1,
      PageDown: page,
      PageUp: -page,
      End: rows.length,
      Home: -rows.length,
      Enter: 0,
    }[event.key];
    if (step === undefined || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    opened.value = event.key === "Enter";
    current.value = Math.max(0, Math.min(rows.length - 1, current.value + step));
    const offset = current.value * ROW_HEIGHT;
    element.scrollTop = Math.min(offset, Math.max(element.scrollTop, offset + 2 * ROW_HEIGHT - element.clientHeight));
  };

  const first = Math.max(0, Math.min(top.value, rows.length - 1) - SPARE_ROWS);
  const shown = rows.slice(first, top.value + fitting.value + SPARE_ROWS);
  const numberWidth = formatNumber(table.rows.length).length + 3;
  const width = columns.reduce((sum, column) => sum + column.width, numberWidth);
  return (
    <>
      <div
        ref={viewport}
        class="results"
        role="group"
        aria-label="Rows. Enter opens the current one."
        tabIndex={0}
        style={{ "--row": `${ROW_HEIGHT}px` }}
        onKeyDown={onKeyDown}
        onScroll={(event) => (top.value = Math.floor(event.currentTarget.scrollTop / ROW_HEIGHT))}
      >
        <table aria-label="Results" aria-rowcount={rows.length + 1} style={{ minWidth: `${width}ch` }}>
          <colgroup>
            <col style={{ width: `${numberWidth}ch` }} />
            {columns.map((column) => (
              <col style={{ width: `${column.width}ch` }} />
            ))}
            <col />
          </colgroup>
          <thead>
            <tr aria-rowindex={1}>
              <th scope="col" class="number">
                #
              </th>
              {columns.map(({ name, numeric }, column) => (
                <Heading name={name} numeric={numeric} column={column} order={order} />
              ))}
              <td aria-hidden="true" />
            </tr>
          </thead>
          <tbody>
            <tr aria-hidden="true" style={{ height: `${first * ROW_HEIGHT}px` }} />
            {shown.map((row, offset) => (
              <tr
                key={first + offset}
                aria-rowindex={first + offset + 2}
                class={first + offset === current.value ? "current" : undefined}
                onClick={() => (current.value = first + offset)}
                onDblClick={() => (opened.value = true)}
              >
                <th scope="row" class="number">
                  {formatNumber(first + offset + 1)}
                </th>
                {row.map((term, column) => (
                  <td class={columns[column]?.numeric ? "number" : undefined} title={termText(term).slice(0, 1000)}>
                    <TermView term={term} prefixes={prefixes} brief />
                  </td>
                ))}
                <td aria-hidden="true" />
              </tr>
            ))}
            <tr aria-hidden="true" style={{ height: `${(rows.length - first - shown.length) * ROW_HEIGHT}px` }} />
          </tbody>
        </table>
      </div>
      {opened.value && (
        <Dialog title={`Row ${formatNumber(current.value + 1)}`} onClose={() => (opened.value = false)}>
          <dl class="facts">
            {table.variables.map((name, column) => (
              <>
                <dt>?{name}</dt>
                <dd>
                  {rows[current.value]?.[column] ? (
                    <TermView term={rows[current.value]?.[column]} />
                  ) : (
                    <i class="muted">unbound</i>
                  )}
                </dd>
              </>
            ))}
          </dl>
        </Dialog>
      )}
    </>
  );
}

function Heading({
  name,
  numeric,
  column,
  order,
}: {
  name: string;
  numeric: boolean;
  column: number;
  order: Props["order"];
}): JSX.Element {
  const own = order.value?.column === column ? order.value : undefined;
  return (
    <th
      scope="col"
      class={numeric ? "number" : undefined}
      aria-sort={own && (own.descending ? "descending" : "ascending")}
    >
      <button onClick={() => (order.value = own?.descending ? undefined : { column, descending: own !== undefined })}>
        {name}
      </button>
    </th>
  );
}

/** Widths in characters, fixed by the first rows so that columns hold still while scrolling. */
function measureColumns(
  { variables, rows }: Table,
  prefixes: Prefixes,
): { name: string; width: number; numeric: boolean }[] {
  return variables.map((name, column) => {
    const terms = rows.slice(0, ROWS_MEASURED).flatMap((row) => row[column] ?? []);
    const lengths = terms.map((term) => {
      if (term.type === "uri") return shorten(term.value, prefixes).length;
      const hasDatatype = term.type === "literal" && term.datatype && !isNumeric(term);
      return termText(term).length + (hasDatatype ? 10 : 2);
    });
    const width = Math.min(variables.length === 1 ? 120 : 60, Math.max(8, name.length + 2, ...lengths)) + 5;
    return { name, width, numeric: terms.length > 0 && terms.every(isNumeric) };
  });
}
