// Which strings are queries, and what their hosts give them.
import assert from "node:assert/strict";
import { test } from "node:test";
import { createAdvisor } from "sparql-advisor";
import { findQueries, reportInHost } from "../../dist/embedded/index.js";

const advisor = await createAdvisor();
const texts = async (source, language) => (await findQueries(source, language)).map(({ text }) => text);
async function reports(source, language) {
  const queries = await findQueries(source, language);
  return queries.map((query) => reportInHost(advisor.analyze(query.text, query.options), query, source));
}
const errors = ({ findings }) => findings.filter(({ severity }) => severity === "error");
const rules = ({ findings }) => findings.map(({ rule }) => rule);

test("SQL, prose, comments and pieces of queries are passed over", async () => {
  const strings = [
    "SELECT * FROM users WHERE id = %s",
    "SELECT name FROM t WHERE data = '{}' AND id = {id}",
    "Select one of {a, b}",
    "Ask {} for help",
    "describe the table",
    "SELECT ?s WHERE {",
    "?s ?p ?o }",
    "SELECT ?s WHERE { ?s ?p ?o } LIMIT ",
    "SELECT ?s WHERE { ?s ?p ?o . ... }",
    "INSERT INTO t VALUES ({a})",
    "CONSTRUCT { ?s ?p ?o }",
    "ASK { ?s ?p ?o } is true of any graph with a triple",
    "SELECT ?s { ?s ?p ?o }\nSELECT ?o { ?s ?p ?o }",
    "SELECT ?s { INCLUDE %items . ?s ?p ?o }",
    "Runs SELECT * { ?s ?p ?o } on the store.",
  ];
  const source = `${strings.map((text) => `f(${JSON.stringify(text)})`).join("\n")}\n# "ASK { ?s ?p ?o }"\nf(b"ASK { ?s ?p ?o }")`;
  assert.deepEqual(await texts(source, "python"), []);
  assert.deepEqual(await texts('// `ASK { ?s ?p ?o }`\nconst r = /"ASK { ?s ?p ?o }"/;', "javascript"), []);
  assert.deepEqual(await texts("```sql\nASK { ?s ?p ?o }\n```\n```sparql\n?s ?p ?o .\n```", "markdown"), []);
});

test("queries of every form are found, also in TypeScript, in fences of code and in a cell of their own", async () => {
  const forms = ["ask{?s ?p ?o}", "DESCRIBE <urn:a>", "CONSTRUCT WHERE { ?s ?p ?o }", "DELETE WHERE { ?s ?p ?o }"];
  const source = forms.map((form, at) => `const q${at}: Query<string> = sparql\`${form}\`;`).join("\n");
  assert.deepEqual(await texts(source, "typescript"), forms);
  assert.deepEqual(await texts(`- a\n  \`\`\`ts\n  ${source.replaceAll("\n", "\n  ")}\n  \`\`\`\n`, "markdown"), forms);
  const cells = [
    { cell_type: "code", source: `%%sparql --endpoint x\n${forms[0]}` },
    { cell_type: "code", source: ["!pip install rdflib\n", "%matplotlib inline\n", `g.query("${forms[1]}")`] },
    { cell_type: "markdown", source: ["```sparql\n", `${forms[2]}\n`, "```"] },
    { cell_type: "raw", source: [forms[3]] },
  ];
  assert.deepEqual(await texts(JSON.stringify({ cells }), "notebook"), forms.slice(0, 3));
});

test("a real mistake is reported where the host has it, past escapes and wide characters", async () => {
  const source = 'x = "😀"\nq = f"SELECT * {{ ?s ?p \\"\\u00e9😀\\" . ?s ?q {x} .\\n OPTIONL {{ ?s ?r ?z }} }}"';
  const [{ range, rewrite }] = errors((await reports(source, "python"))[0]);
  assert.equal(source.slice(range.start, range.end), "OPTIONL");
  assert.deepEqual(rewrite.edits, [{ start: range.end - 1, end: range.end - 1, text: "A" }]);
  const [query] = await findQueries(source, "python");
  assert.equal(query.toQuery(range.start), query.text.indexOf("OPTIONL"));
  assert.equal(query.toQuery(0), undefined);
});

test("what the program supplies or fills in is no error", async () => {
  const python = `
PREFIXES = "PREFIX ex: <http://example.org/>\\n"
a = PREFIXES + "SELECT * { ?s ex:p ?o }"
g.query("SELECT * { ?s my:p ?o }", initNs={"my": Namespace("http://example.org/my#")})
c = imported.HEADER + """SELECT * { ?s other:p %s } LIMIT %d""" % (o, n)
def grouped():
    d = "SELECT ?s (COUNT(*) AS ?n) { ?s ?p ?o }"
    d += " GROUP BY ?s"
e = "SELECT * { ?s ?p __VALUE__ } LIMIT $size".replace("__VALUE__", v)
g = "SELECT * { ?s p:**id** thing }".replace("**id**", i).replace("thing", t)
h = "SELECT * { **patterns** ?s ?p %VALUE% }"
f = "SELECT * {{ ?s ?p <{}> {} }}"
`;
  const found = await findQueries(python, "python");
  assert.deepEqual(
    found.slice(0, 2).map(({ options }) => options.host.prefixes),
    [[["ex", "http://example.org/"]], [["my", "http://example.org/my#"]]],
  );
  assert.deepEqual((await reports(python, "python")).map(errors), Array(8).fill([]));
  const java = 'class A { Object q = new ParameterizedSparqlString("SELECT * { ?s ?p ? . } LIMIT ?n"); }';
  assert.deepEqual((await reports(java, "java")).map(errors), [[]]);
});

test("a query counts as continued only if the program may add to it", async () => {
  const isContinued = async (code, language = "python") =>
    (await findQueries(code.replace("Q", '"SELECT ?s { ?s ?p ?o }"'), language))[0].options.host.isContinued;
  for (const code of [
    "q = Q\nq += tail",
    "run(Q.strip() + tail)",
    '"\\n".join([Q, tail])',
    'q = Q\nrun(f"{q} {tail}")',
  ]) {
    assert.equal(await isContinued(code), true, code);
  }
  assert.equal(await isContinued('[Q, tail].join(" ")', "javascript"), true);
  for (const code of ["q = (Q) % values", "q = Q\nrun(head + q)", "def a():\n  q = Q\ndef b(q):\n  q += tail"]) {
    assert.equal(await isContinued(code), false, code);
  }
});

test("a variable that the program binds is neither unbound nor replaced", async () => {
  const query = '"SELECT ?s { ?s <urn:p> ?o ; <urn:q> ?n FILTER(?o = <urn:a>) FILTER(?n > ?least) }"';
  const [free] = await reports(`g.query(${query})`, "python");
  assert.ok(["unbound-variable", "constant-filter"].every((rule) => rules(free).includes(rule)));
  for (const call of [
    `g.query(${query}, initBindings={"o": a, Variable("least"): b})`,
    `q = prepareQuery(${query})\ng.query(q, initBindings=dict(o=a, least=b))`,
    `q = ${query}\ndef run(text, **values):\n    g.query(text, initBindings=values)`,
  ]) {
    assert.deepEqual(rules((await reports(call, "python"))[0]), [], call);
  }
  const java = `class A { void f() { var q = c.prepareTupleQuery(${query}); q.setBinding("o", a); q.setBinding("least", b); } }`;
  assert.deepEqual(rules((await reports(java, "java"))[0]), []);
});

const shapes = (query) => `@prefix sh: <http://www.w3.org/ns/shacl#> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
<urn:shapes> owl:imports <urn:more> . <urn:more> sh:declare [ sh:prefix "ex" ; sh:namespace "http://example.org/" ] .
<urn:shape> sh:sparql [ sh:prefixes <urn:shapes> ; sh:select """${query}""" ] .`;

test("a shape's query has the prefixes that it imports, and no others", async () => {
  const [report] = await reports(shapes("SELECT $this { $this $PATH/ex:p ?v . ?v missing:q 1 }"), "turtle");
  assert.deepEqual(
    errors(report).map(({ message }) => message),
    ["The prefix `missing:` is not declared"],
  );
});

test("a rewrite of a shape's query keeps `$this`, and adds nothing that SHACL forbids", async () => {
  const [inlined] = await reports(shapes("SELECT $this { $this ex:p ?v FILTER(?v = ex:a) }"), "turtle");
  assert.match(inlined.optimized, /^SELECT \$this \{ \$this ex:p ex:a \.? ?\}$/);
  for (const query of [
    "SELECT $this { $this ex:p ?v FILTER(?v IN (ex:a, ex:b, ex:c)) }",
    "SELECT $this { $this ex:p ?v FILTER NOT EXISTS { $this ex:q ?w } }",
    "SELECT $this { $this ex:p ?v FILTER($this = ex:a) }",
    "SELECT $this ?l { $this ex:p ?v OPTIONAL { ?v ex:l ?l } } ORDER BY ?v LIMIT 1",
  ]) {
    const forbidden = ({ findings }) =>
      findings.filter(({ rewrite }) => /VALUES|MINUS|AS [?$]this|\{\s*SELECT/.test(rewrite?.query ?? ""));
    assert.notDeepEqual(forbidden(advisor.analyze(`PREFIX ex: <http://example.org/> ${query}`)), [], query);
    assert.deepEqual(forbidden((await reports(shapes(query), "turtle"))[0]), [], query);
  }
});

test("a text that a literal cannot hold is refused, with the reason", async () => {
  const reason = async (source, language, change) => {
    const [query] = await findQueries(source, language);
    return query.rewrite(change(query.text)).reason;
  };
  assert.match(await reason('r"ASK { ?s ?p 1 }"', "python", (text) => text.replace("1", '"a"')), /raw string/);
  const swapped = (text) => text.replace(/(\$\S+) \?p (\$\S+)/, "$2 ?p $1");
  assert.match(await reason('"ASK { %s ?p %s }" % (a, b)', "python", swapped), /order of the placeholders/);
  assert.match(await reason("`ASK { ${next()} ?p ${next()} }`", "javascript", swapped), /order of the placeholders/);
  const commented = '("ASK { ?s ?p 1 ."  # why\n "?s ?q 2 ."\n "}")';
  assert.match(await reason(commented, "python", (text) => text.replace("?s ?q 2 .", "")), /comment/);
});
