// Queries that grow in one direction, for the limit tests and the benchmark.
const repeat = (count, item, separator = "\n") => Array.from({ length: count }, (_, n) => item(n)).join(separator);
const select = (body) => `PREFIX : <http://example.org/>\nSELECT * WHERE {\n${body}\n}\n`;

/** Each takes the number of repeated parts. */
export const SHAPES = {
  "IRIs in VALUES": (count) =>
    select(
      `?book a :Book . OPTIONAL { ?book :title ?title }\nVALUES ?book {\n${repeat(count, (n) => `<http://example.org/book${n}>`)}\n}`,
    ),
  "`||` operands": (count) =>
    select(`?book :author ?author .\nFILTER (${repeat(count, (n) => `?author = :person${n}`, " ||\n")})`),
  "UNION branches": (count) =>
    select(repeat(count, (n) => `{ ?book :author :person${n} ; :title ?title }`, " UNION\n")),
  "patterns in a chain": (count) => select(repeat(count, (n) => `?v${n} :author ?v${n + 1} .`)),
  "patterns in a star": (count) => select(`?book a :Book .\n${repeat(count, (n) => `?book :title ?v${n} .`)}`),
  OPTIONALs: (count) => select(`?book a :Book .\n${repeat(count, (n) => `OPTIONAL { ?book :title ?v${n} }`)}`),
  FILTERs: (count) => select(`?book :title ?title .\n${repeat(count, (n) => `FILTER (?title != "Title ${n}")`)}`),
  subqueries: (count) =>
    select(repeat(count, (n) => `{ SELECT ?book (COUNT(?v) AS ?n${n}) { ?book :note ?v } GROUP BY ?book }`)),
};

export const nestedReplaces = (depth) =>
  select(
    `?book a :Book . OPTIONAL { ?book :title ?title }\nBIND (${"REPLACE(".repeat(depth)}?title${', "é", "e")'.repeat(depth)} AS ?plain)`,
  );

export const nestedOptionals = (depth) =>
  select(`?book a :Book . ${"OPTIONAL { ?book :title ?title ".repeat(depth)}${"}".repeat(depth)}`);

/** Large, and ordinary all the same. */
export const LARGE_QUERIES = {
  "100,000 IRIs in VALUES": () => SHAPES["IRIs in VALUES"](100_000),
  "10,000 `||` operands": () => SHAPES["`||` operands"](10_000),
  "3,000 UNION branches": () => SHAPES["UNION branches"](3000),
  "40 nested REPLACEs": () => nestedReplaces(40),
  "120 nested OPTIONALs": () => nestedOptionals(120),
};
