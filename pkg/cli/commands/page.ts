import { type Advisor, createAdvisor } from "../../advisor.js";
import type { Endpoint } from "../../endpoint/types.js";
import type { Page, Row } from "../../paging.js";
import { ANALYSIS_OPTIONS, analyzeOptions } from "../analysis.js";
import { defineCommand, positiveNumber, singleFile, UsageError } from "../command.js";
import { attended, CONNECTION_OPTIONS, endpointOf, reportTrouble } from "../connection.js";
import { readQuery, withLineEndsOf } from "../files.js";
import { PROJECT_OPTIONS } from "../project/options.js";
import { inform, printDocument, printJson } from "../terminal.js";

export const page = defineCommand({
  summary: "Split a view into a query for one page of items and a query for their details",
  usage: ["FILE --item VAR [options]"],
  description:
    "Prints the query for the page's items. Given that query's answer with --rows, or an --endpoint to run it on, " +
    "it prints the query for their details. The JSON format has both, and a query that counts all items.",
  options: {
    item: { value: "VAR", help: "The variable whose values are the items" },
    size: { value: "N", help: "Items on a page. Default: 25" },
    offset: { value: "N", help: "Items to skip" },
    keyset: { help: "Page by sort keys instead of OFFSET" },
    after: { value: "JSON", help: "With --keyset: the last row of the page before, as it was printed" },
    rows: { value: "FILE", help: "The answer to the items query, as SPARQL results in JSON" },
    endpoint: { value: "URL", help: "Run the items query here" },
    details: { value: "FORM", choices: ["select", "construct"], help: "The form of the details query" },
    list: { value: "IRI", help: "Also give the items as an RDF list of the page with this IRI" },
    engine: ANALYSIS_OPTIONS.engine,
    ...PROJECT_OPTIONS,
    format: { value: "NAME", choices: ["text", "json"], help: "How to print the queries" },
    ...CONNECTION_OPTIONS,
  },
  async run(values, positionals) {
    const { item, keyset, details, list } = values;
    if (item === undefined) throw new UsageError("give --item, the variable whose values are the items");
    if (values.rows !== undefined && values.endpoint !== undefined)
      throw new UsageError("--rows and --endpoint exclude each other");
    if (list !== undefined && (values.rows ?? values.endpoint) === undefined)
      throw new UsageError("--list needs --rows or --endpoint");
    const size = positiveNumber("size", values.size, "whole number");
    const offset = values.offset === "0" ? 0 : positiveNumber("offset", values.offset, "whole number");
    const after = values.after === undefined ? undefined : (parseObject(values.after, "--after") as Row);
    const { text } = await readQuery(singleFile(positionals));
    const advisor = await createAdvisor();
    const pageFor = (rows?: Row[]): Page =>
      advisor.page(text, { item, size, offset, keyset, after, details, list, rows }, analyzeOptions(values));

    let result = pageFor(values.rows === undefined ? undefined : await readRows(values.rows));
    if (values.endpoint !== undefined)
      result = pageFor(await fetchRows(advisor, endpointOf(values), result.itemsQuery));
    if (values.format === "json") printJson(result);
    else printText(result, text, keyset || after !== undefined);
    return 0;
  },
});

function printText({ itemsQuery, detailsQuery, list, next, notes }: Page, original: string, isKeyset: boolean): void {
  const comment = list === undefined ? "" : `\n${list.trimEnd().replace(/^/gm, "# ")}\n`;
  printDocument(withLineEndsOf(original, (detailsQuery ?? itemsQuery) + comment));
  for (const note of notes) inform(`note: ${note}`);
  if (next && isKeyset) inform(`For the next page, give --after this row: ${JSON.stringify(next)}`);
}

function parseObject(text: string, origin: string): object {
  try {
    const value: unknown = JSON.parse(text);
    if (typeof value === "object" && value !== null) return value;
  } catch (cause) {
    throw new Error(`${origin} is not JSON: ${(cause as Error).message}`, { cause });
  }
  throw new Error(`${origin} is not a JSON object`);
}

async function readRows(path: string): Promise<Row[]> {
  const { text, name } = await readQuery(path);
  const rows = (parseObject(text, name) as { results?: { bindings?: unknown } }).results?.bindings;
  if (!Array.isArray(rows))
    throw new Error(`${name} is not the JSON answer to a SELECT query: it has no results.bindings`);
  return rows as Row[];
}

async function fetchRows(advisor: Advisor, endpoint: Endpoint, query: string): Promise<Row[]> {
  const answer = await attended((control) => advisor.run({ endpoint, query }, control));
  reportTrouble(answer);
  return answer.rows.map((cells) =>
    Object.fromEntries(answer.variables.flatMap((name, column) => (cells[column] ? [[name, cells[column]]] : []))),
  );
}
