// Where a store departs from the standard, a rewrite that is safe on paper changes the answer. None may be offered.
import assert from "node:assert/strict";
import { test } from "node:test";
import { createAdvisor } from "sparql-advisor";
import { fetchAnswer } from "../support/answers.js";
import { EXAMPLE_PREFIXES, ruleExamples, TRAP_DATA, TRAPS } from "../support/cases.js";
import { Audit, safeRewrites } from "../support/rewrites.js";
import { ENGINES, startStore } from "../support/stores.js";

/** What the rules' examples ask about, with the values and shapes on which stores disagree. */
const data = `${TRAP_DATA}
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
:acme a :Company . :bolt a :Company ; :name "Bolt", "Bout"@nl . :rex a :Animal ; :name "Rex" . :tom a :Animal ; :name "Tom" .
:dee :worksFor :bolt, :acme ; :phone "1", "2" ; :mail "1" .
:Dog :subClassOf :Animal, :Pet . :Pet :subClassOf :Animal . :Animal :subClassOf :Thing . :Thing :subClassOf :Animal .
:ann :born "1990-01-01T00:30:00+05:00"^^xsd:dateTime ; :code "x" ; :rank 1 .
:bob :born "1989-12-31T23:30:00-05:00"^^xsd:dateTime ; :code "x"^^xsd:string ; :rank 1.0 .
:cy :born "1990-12-31T23:59:59"^^xsd:dateTime ; :code "x"@en ; :rank "01"^^xsd:integer .
:dee :born "1991-06-01T00:00:00Z"^^xsd:dateTime ; :code :x ; :rank 1e0 .
:eve :name "Eva"@en-US . :bag a <http://www.w3.org/1999/02/22-rdf-syntax-ns#Bag> ; <http://www.w3.org/1999/02/22-rdf-syntax-ns#_1> :ann .
:ann :nick "Ann", "A" . :cy :nick "Bob" .
:people { :eve :name "Eve" ; :worksFor :cork ; :hired 2020 }
:companies { :cork :city "Oslo", "Rome" ; :founded 1900 }`;

const NEAR_DEPARTURES = [
  'SELECT ?p { ?p :code ?c FILTER(?c = "x") }',
  'SELECT ?p { ?p :code ?c FILTER(?c = "x"@en) }',
  'SELECT ?p ?c { ?p :code ?c FILTER(?c IN ("x", :x)) }',
  'SELECT ?p { ?p :phone ?c FILTER(STR(?c) = "1") }',
  'SELECT ?p ?n { ?p :name ?n FILTER(STR(?n) = "Bob") }',
  'SELECT ?p { ?p :name ?n FILTER(STR(?n) = "Eva") }',
  'SELECT ?p { ?p :name ?n FILTER(?n = "Eva"@en-us) }',
  "SELECT ?s ?o { ?s ?p ?o FILTER(?p = <http://www.w3.org/2000/01/rdf-schema#member>) }",
  "SELECT DISTINCT ?r { ?p :rank ?r }",
  "SELECT ?p { ?p :rank ?r FILTER(sameTerm(?r, 1)) }",
  "SELECT ?p { VALUES ?r { 1 } ?p :rank ?r }",
  "SELECT ?p ?r { BIND(1 AS ?r) ?p :rank ?r }",
  "SELECT ?p { { ?p :rank 1 } UNION { ?p :rank 1.0 } }",
  'SELECT ?p { { ?p :code "x" } UNION { ?p :code :x } }',
  "SELECT ?p ?q { ?p :rank ?a . ?q :rank ?b FILTER(sameTerm(?a, ?b)) }",
  "SELECT ?p ?q { ?p :name ?a . ?q :nick ?b FILTER(?a = ?b) }",
  'SELECT ?p { ?p :code ?c FILTER(REGEX(?c, "^x")) }',
  'SELECT ?p { ?p :name ?c FILTER(REGEX(?c, "ob$")) }',
  'SELECT ?p { ?p :name ?c FILTER(!REGEX(?c, "o")) }',
  "SELECT DISTINCT ?s ?o { ?s :p ?o }",
  "SELECT ?s { ?s :q ?x OPTIONAL { ?s :p ?o } }",
  "SELECT ?s { ?s :q ?x . ?s :p ?o }",
  "SELECT DISTINCT ?s ?o FROM :g1 FROM :g2 { ?s :p ?o }",
  "SELECT * FROM :g1 FROM :g2 { ?s :p ?o ; :q ?x }",
  "SELECT * FROM :people { ?p :name ?n OPTIONAL { ?p :age ?a } }",
  "SELECT (COUNT(*) AS ?n) FROM :nowhere { ?p :name ?x }",
  "SELECT * { GRAPH ?g { ?s :p ?o } GRAPH ?g { ?s :q ?x } }",
  "SELECT ?a ?c { ?a :knows ?b . ?b :knows ?c }",
  "SELECT ?a { ?a :knows ?b . ?b :knows ?a }",
  "SELECT (COUNT(*) AS ?n) { ?p :name ?x FILTER(?p = :nobody) }",
  "SELECT ?p (COUNT(?m) AS ?n) { ?p :mail ?m FILTER(?p = :nobody) } GROUP BY ?p",
  "SELECT ?p ?m { ?p a :Person OPTIONAL { ?p :mail ?m } FILTER(?p = :bob) }",
  "SELECT ?p { ?p a :Person MINUS { ?p :mail ?m } FILTER(?p = :ann) }",
  "SELECT ?p { ?p a :Person FILTER NOT EXISTS { ?p :mail ?m } FILTER(?p = :bob) }",
  'SELECT * { ?p :name ?n FILTER NOT EXISTS { ?p :mail ?m } BIND(LANG(?n) AS ?l) FILTER(?l != "fr") FILTER(STRLEN(?n) > 1) }',
  "SELECT ?p ?f { ?p a :Person OPTIONAL { ?p :knows ?f FILTER(?f = :dee || ?f = :bob) } }",
  "SELECT ?p { ?p a :Person MINUS { { ?p :mail ?m } UNION { ?p :nick ?m } } }",
  "SELECT ?p { ?p a :Person FILTER NOT EXISTS { { ?p :phone ?m } UNION { ?p :nick ?m } } }",
  "SELECT ?p { ?p a :Person FILTER NOT EXISTS { ?p :knows+ :dee } }",
  "SELECT ?p { ?p a :Person OPTIONAL { ?p :age ?a FILTER(?a > 35) } FILTER(!BOUND(?a)) }",
  "SELECT DISTINCT ?p { ?p a :Person ; :knows ?f . ?f :age ?a FILTER(?a > 35) }",
  "SELECT * { ?c :subClassOf* ?d . ?x a ?c }",
  "SELECT ?c ?d { ?c :subClassOf* ?d FILTER(?c = :Dog) }",
  "SELECT ?x ?d { ?x a ?c . ?c :subClassOf+ ?d FILTER(?d = :Thing) }",
  "SELECT (COUNT(DISTINCT ?m) AS ?a) (COUNT(DISTINCT ?f) AS ?b) { :bob :mail ?m ; :knows ?f }",
  "SELECT ?p ?m { ?p a :Person OPTIONAL { ?p :phone ?m } } ORDER BY DESC(?p) ?m LIMIT 3",
  "SELECT ?p ?m { ?p a :Person OPTIONAL { ?p :worksFor ?m } } ORDER BY ?p LIMIT 2",
  "ASK { ?p a :Person OPTIONAL { ?p :name ?n } FILTER(?p = :rex) }",
].map((query) => ({ id: query, query: EXAMPLE_PREFIXES + query }));

for (const engine of ENGINES) {
  test(`${engine} gives the same answer after each rewrite that is offered for it`, async (t) => {
    const store = await startStore(engine, { data });
    t.after(store.stop);
    const advisor = await createAdvisor();
    await advisor.loadStatistics(data, { name: "data.trig", as: "dump" });
    const audit = new Audit((query) => fetchAnswer(store.url, query));
    for (const { id, query } of [...TRAPS, ...ruleExamples(), ...NEAR_DEPARTURES]) {
      await audit.check(id, query, safeRewrites(advisor, query, { engine, speculate: true }));
    }
    t.diagnostic([audit, ...audit.skipped].join("\n"));
    assert.equal(audit.different.join("\n\n"), "");
    assert.ok(audit.same > 40);

    await t.test("a check is true exactly when no case against it is found", async () => {
      const uninformed = await createAdvisor();
      const rewrites = [...TRAPS, ...ruleExamples(), ...NEAR_DEPARTURES].flatMap(({ query }) =>
        uninformed
          .analyze(query, { engine, speculate: true })
          .findings.flatMap(({ rewrite }) => (rewrite?.check ? [rewrite] : [])),
      );
      const verdicts = new Set();
      for (const { check, counterExample } of rewrites) {
        const [asked, cases] = [await fetchAnswer(store.url, check), await fetchAnswer(store.url, counterExample)];
        assert.deepEqual(asked.rows, [[String(cases.rows?.length === 0)]], check);
        verdicts.add(asked.rows[0][0]);
      }
      assert.deepEqual([...verdicts].sort(), ["false", "true"]);
    });
  });
}
