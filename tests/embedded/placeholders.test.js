// Templates through the API. The Rust differential test compares the answers of their rewrites.
import assert from "node:assert/strict";
import { test } from "node:test";
import { createAdvisor } from "sparql-advisor";
import { books, serveFolder } from "../package/support.js";

const advisor = await createAdvisor();
const PREFIX = "PREFIX : <http://example.org/>\n";
const SPELLINGS = ["{{x}}", "{{ x }}", "${x}", "{x}", "%s", "%(x)s"];
const analyze = (query, options) => advisor.analyze(PREFIX + query, options);
const offered = (report) => report.findings.flatMap(({ rewrite }) => (rewrite?.proven ? [rewrite.query] : []));

test("each spelling is read wherever a program may fill something in, and is kept", () => {
  const places = [
    "SELECT * { § :p ?o . ?o § ?z . ?z :p § }",
    'SELECT * { ?s :p <http://example.org/§/a>, :§, :a_§, "a § b"@en, "1"^^§, "a"@§, §^^:t, §@en }',
    "SELECT * { ?s :p ?o } ORDER BY ?o LIMIT § OFFSET §",
    "SELECT * FROM § FROM NAMED <§> { GRAPH § { ?s :p/§* ?o } SERVICE § { ?s :q ?z } }",
    "SELECT * { VALUES ?s { § } VALUES (?o ?z) { § (§) } ?s :p ?o, ?z }",
    "SELECT * { ?s :p ?o FILTER(?o IN (§) && §) FILTER(?o § 1) BIND(§ AS ?b) }",
    "SELECT * {\n  §\n  ?s :p ?o ;\n    § .\n  § .\n  ?s :q ?z\n  §\n  §\n}",
    "§\nSELECT § ?s (COUNT(*) AS ?n) § WHERE { ?s unknown:p ?o } § ORDER BY § §",
    "PREFIX my: <§> CONSTRUCT { § } WHERE { ?s my:p ?o }",
    "DELETE { ?s :p § } INSERT { § } WHERE { ?s :p ?o . § }",
  ];
  for (const query of places.flatMap((place) => SPELLINGS.map((spelling) => place.replaceAll("§", () => spelling)))) {
    const { findings, notes } = analyze(query);
    assert.deepEqual(
      findings.filter(({ severity }) => severity !== "info"),
      [],
      query,
    );
    assert.doesNotMatch(notes.join(), /not analysed/, query);
    assert.equal(advisor.format(query).replace(/\s/g, ""), query.replace(/\s/g, ""));
  }
});

test("what only looks like a placeholder is SPARQL", () => {
  for (const query of [
    "SELECT * {{ ?s :p ?o } UNION { ?s :q <http://example.org/%d0%b0> }}",
    "SELECT * { VALUES ?o {true} ?s :p ?o {{FILTER(true)}} }",
    "SELECT * {{ VALUES ?o {1} ?s :p ?o }}",
    "SELECT * WITH { SELECT * { ?s :p ?o } } AS %s WHERE { INCLUDE %s }",
  ]) {
    assert.ok(analyze(query).estimates.length > 0, query);
  }
  assert.equal(analyze("SELECT * WHERE {oops}").findings[0].rule, "syntax");
});

test("a mistake elsewhere is still an error, and an unreadable template gets a note", () => {
  assert.match(analyze("SELECT * { ?s :p {{x}} . ?s :q }").findings[0].message, /Expected an object/);
  for (const query of [
    "SELECT ?{{v}} { ?s :p ?o }",
    "SELECT * { {% if a %} ?s :p ?o {% endif %} }",
    "ASK WHERE ${body}",
  ]) {
    const { findings, notes } = analyze(query);
    assert.deepEqual(findings, []);
    assert.match(notes[0], /depends on the value of `[{$]/);
  }
});

test("an IRI goes into the pattern, but a term that may be a number does not", () => {
  assert.match(analyze("SELECT ?s { ?s :p ?o FILTER(?o = :{{id}}) }").optimized, /\?s :p :\{\{id\}\}/);
  assert.deepEqual(offered(analyze("SELECT ?s { ?s :p ?o FILTER(?o = {{id}}) }")), []);
  assert.deepEqual(offered(analyze('SELECT ?s { ?s :p ?o FILTER(REGEX(?o, "^{{start}}")) }')), []);
});

test("positional placeholders keep their order", () => {
  const query = (one, other) => `SELECT ?s { ?s :p ?o ; :q ${one} FILTER(?o = <${other}>) }`;
  assert.match(analyze(query("%(a)s", "%(b)s")).optimized, /:p <%\(b\)s>/);
  const positional = analyze(query("%s", "%s"));
  assert.deepEqual(offered(positional), []);
  assert.deepEqual(offered(analyze("SELECT ?s { ?s :p ?o ; :q <%s> FILTER(?o = <%s>) }")), []);
  assert.match(analyze("SELECT ?s { ?s :q <%s> ; :p ?o FILTER(?o = <%s>) }").optimized, /:q <%s> ; :p <%s>/);
  assert.match(positional.notes.join(), /go by position/);
});

test("a clause may use any variable", () => {
  const query = (clause) => `SELECT DISTINCT ?s {\n  ?s :p ?o .\n  OPTIONAL { ?s :q ?z }\n  ${clause}\n}`;
  assert.ok(offered(analyze(query(""))).some((text) => !text.includes("OPTIONAL")));
  assert.deepEqual(offered(analyze(query("{{more}}"))), []);
  assert.match(
    offered(analyze(query('FILTER(REGEX(STR(?o), "^a"))\n  {{more}}')))[0],
    /STRSTARTS.*\n {2}\{\{more\}\}\n/,
  );
});

test("a rewrite leaves `*` open for the columns of a clause", () => {
  const query = (clause) => `SELECT * {\n  ?x :r* ?y .\n  ?y :name "x" .\n  ${clause}\n}`;
  assert.match(offered(analyze(query(""), { engine: "jena" })).join(), /SELECT \?x \?y/);
  assert.doesNotMatch(offered(analyze(query("{{more}}"), { engine: "jena" })).join(), /SELECT \?/);
});

test("DISTINCT stays where a placeholder might be a path", () => {
  const query = (predicate) => `SELECT DISTINCT ?s ?o { ?s ${predicate} ?o }`;
  assert.deepEqual(
    [":{{name}}", "{{path}}"].map((it) => offered(analyze(query(it))).length),
    [1, 0],
  );
});

test("a LIMIT that is a placeholder can go first, unless its position counts", () => {
  const query = (limit) => `SELECT * { ?s :p ?o OPTIONAL { ?s :q ?z } } ORDER BY ?o LIMIT ${limit}`;
  assert.equal(offered(analyze(query("${n}")))[0].match(/LIMIT \$\{n\}/g).length, 2);
  assert.deepEqual(offered(analyze(query("%d"))), []);
});

test("a format string keeps its braces doubled", () => {
  const report = analyze("SELECT ?s {{ ?s :p ?o ; :q {x} FILTER(?o = :a) ?s :r ?r FILTER(?r IN (:a, :b, :c)) }}");
  assert.ok(offered(report).length > 0);
  for (const text of offered(report)) assert.doesNotMatch(text.replace(/\{\{|\}\}|\{x\}/g, ""), /[{}]/);
});

test("statistics say nothing of an unknown term, nor of a dataset that a placeholder may choose", async () => {
  const informed = await createAdvisor();
  await informed.loadStatistics(books(), { name: "books.ttl", as: "dump" });
  const report = (query) => informed.analyze(PREFIX + query);
  const unknown = report('SELECT * { ?b a :{{class}} ; :{{property}} ?v ; :author "{{name}}" }');
  assert.deepEqual(
    unknown.findings.filter(({ severity }) => severity !== "info"),
    [],
  );
  assert.ok(unknown.estimatedRows > 0);
  const optional = (from) => `SELECT * ${from} WHERE { ?b a :Book OPTIONAL { ?b :title ?t } }`;
  const dropsOptional = (from) => offered(report(optional(from))).some((text) => !text.includes("OPTIONAL"));
  assert.deepEqual(["", "{{from}}", "FROM <{{graph}}>"].map(dropsOptional), [true, false, false]);
});

test("a query with a placeholder is not sent, unless that is only text in a string", async (t) => {
  const answer = (_, response) =>
    response.writeHead(200, { "Content-Type": "application/sparql-results+json" }).end('{"head":{},"boolean":true}');
  const server = await serveFolder("/nowhere", { routes: { "/sparql": answer } });
  t.after(server.stop);
  const endpoint = { url: `${server.url}/sparql` };
  for (const query of ["ASK {\n ?s ?p {{x}} }", "ASK {\n ?s ?p <urn:%s> }", "DELETE {\n ${x} } WHERE { ?s ?p ?o }"]) {
    for (const method of ["run", "tune", "explain"]) {
      await assert.rejects(advisor[method]({ endpoint, query }), /placeholder `.+` in line 2, so nothing was sent/);
    }
  }
  assert.deepEqual(server.requests, []);
  assert.equal((await advisor.run({ endpoint, query: 'ASK { ?s ?p "{name}" } # %s' })).boolean, true);
});
