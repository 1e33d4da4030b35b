// `lsp` through the protocol, on query files and on queries inside programs.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, describe, test } from "node:test";
import { createAdvisor } from "sparql-advisor";
import { books, folderWith, SLOW_QUERY } from "../package/support.js";
import { startClient } from "./client.js";

const advisor = await createAdvisor();
const { statistics } = await advisor.profile([{ source: books() }]);
const project = (more) =>
  JSON.stringify({
    version: 1,
    engine: "jena",
    stats: "../void.ttl",
    prefixes: { ex: "http://example.org/" },
    ...more,
  });
const folder = folderWith({
  "void.ttl": statistics,
  "a/sparql-advisor.json": project(),
  "b/sparql-advisor.json": project(),
});
const client = await startClient(folder);
after(async () => assert.equal(await client.stop(), 0));
const codes = (diagnostics) => diagnostics.map(({ code }) => code);
const titled = (actions, title) => actions.find((action) => title.test(action.title));

describe("a query file", () => {
  test("gets a finding and its fix, with CRLF and characters outside the BMP", async () => {
    const text = SLOW_QUERY.replace("FILTER", '?book :note "😀" FILTER').replaceAll("\n", "\r\n");
    const file = await client.open("a/slow.rq", "sparql", text);
    const finding = file.diagnostics.find(({ code }) => code === "constant-filter");
    assert.equal(file.textOf(finding.range), 'STR(?author) = "http://example.org/person7"');
    const actions = await file.actions("STR‸(");
    const fix = titled(actions, /^Put the constant in the pattern \(same answers on this data\)$/);
    assert.ok(fix.isPreferred);
    assert.match(file.after(fix.edit), /:author :person7 ;\r\n[^]*"😀"/);
    assert.doesNotMatch(file.after(fix.edit), /FILTER|[^\r]\n/);
    const quiet = await client.open(
      "a/quiet.rq",
      "sparql",
      file.after(titled(actions, /^Turn constant-filter off/).edit),
    );
    assert.ok(!codes(quiet.diagnostics).includes("constant-filter"));
    const [all, ...others] = await file.actions("‸PREFIX", ["source.fixAll"]);
    assert.deepEqual([/:author :person7/.test(file.after(all.edit)), others], [true, []]);
    assert.deepEqual(await file.close(), []);
  });

  test("is analysed again as it is typed, and completed with the project's prefixes", async () => {
    const file = await client.open("a/typed.rq", "sparql", "SELECT * { ?book a ex:Book ; }");
    assert.deepEqual(file.diagnostics, []);
    assert.deepEqual(codes(await file.type("; ‸}", "ex:ti ")), ["syntax"]);
    const { items } = await file.ask("completion", { position: file.at("ex:ti‸") });
    assert.equal(
      file.after([items[0].textEdit, ...items[0].additionalTextEdits]),
      "SELECT * { ?book a ex:Book ; ex:title }",
    );
    assert.deepEqual(await file.ask("formatting", { options: { tabSize: 2, insertSpaces: true } }), []);
    const { contents, range } = await file.ask("hover", { position: file.at("ex:B‸ook") });
    assert.equal(file.textOf(range), "ex:Book");
    assert.match(contents.value, /example\.org\/Book[^]*200/);
  });

  test("is formatted, also before it has a name", async () => {
    const file = await client.open("untitled:1", "sparql", "select * {?s ?p ?o}\r\n");
    const edits = await file.ask("formatting", { options: { tabSize: 2, insertSpaces: true } });
    assert.equal(file.after(edits), "SELECT * {\r\n  ?s ?p ?o\r\n}\r\n");
  });

  test("past a limit gets a diagnostic, and a file of another language none", async () => {
    const deep = await client.open("a/deep.rq", "sparql", `ASK ${"{".repeat(500)}`);
    assert.match(deep.diagnostics[0].message, /^Not analysed: .*128/);
    assert.deepEqual(await deep.actions("‸ASK"), []);
    assert.deepEqual((await client.open("a/data.yaml", "yaml", "select: 1")).diagnostics, []);
  });
});

describe("renaming", () => {
  const renamed = (marked, name = "n") => {
    const query = marked.replace("‸", "");
    const edits = advisor.rename(query, marked.indexOf("‸"), name);
    return edits.reduceRight((text, edit) => text.slice(0, edit.start) + edit.text + text.slice(edit.end), query);
  };

  test("follows a variable only through the subqueries that select it", () => {
    for (const [before, expected] of [
      [
        "SELECT ?x‸ { $x ?p '😀?x' { SELECT ?y { ?x ?p ?y } } } # ?x",
        "SELECT ?n { $n ?p '😀?x' { SELECT ?y { ?x ?p ?y } } } # ?x",
      ],
      ["SELECT ?x { ?x ?p ?n { SELECT ?y { ‸?x ?p ?y } } }", "SELECT ?x { ?x ?p ?n { SELECT ?y { ?n ?p ?y } } }"],
      [
        "ASK { ?x ?p 1 { SELECT * { { SELECT ?x { ?‸x ?p 2 } } } } }",
        "ASK { ?n ?p 1 { SELECT * { { SELECT ?n { ?n ?p 2 } } } } }",
      ],
      [
        "ASK { ?‸x ?p 1 { SELECT (MAX(?x) AS ?m) { ?x ?p ?n } } }",
        "ASK { ?n ?p 1 { SELECT (MAX(?x) AS ?m) { ?x ?p ?n } } }",
      ],
      [
        "ASK { ?‸m ?p 1 { SELECT (1 AS ?m) { } } FILTER EXISTS { ?m ?p 2 } }",
        "ASK { ?n ?p 1 { SELECT (1 AS ?n) { } } FILTER EXISTS { ?n ?p 2 } }",
      ],
      [
        "SELECT ?xLabel { ?‸x ?p 1 SERVICE wikibase:label { } }",
        "SELECT ?nLabel { ?n ?p 1 SERVICE wikibase:label { } }",
      ],
      [
        "DELETE { ?x ?p 1 } WHERE { SELECT ?x { ?‸x ?p 1 } } ; DELETE WHERE { ?x ?p ?n }",
        "DELETE { ?n ?p 1 } WHERE { SELECT ?n { ?n ?p 1 } } ; DELETE WHERE { ?x ?p ?n }",
      ],
      ["SELECT ?xLabel { ?‸x ?p ?xLabel }", "SELECT ?xLabel { ?n ?p ?xLabel }"],
    ]) {
      assert.equal(renamed(before), expected);
    }
  });

  test("refuses what would change the query's meaning", () => {
    assert.throws(() => renamed("ASK { ?‸x ?p ?n }"), /\?n is already in use/);
    assert.throws(() => renamed("ASK { ?‸x ?p 1 { SELECT ?x { ?x ?p ?n } } }"), /\?n is already in use/);
    assert.throws(() => renamed("ASK { ?‸x ?p 1 }", "a b"), /cannot be the name/);
    assert.throws(() => renamed("A‸SK { ?x ?p 1 }"), /no variable/);
  });

  test("works through the protocol, which passes a refusal on", async () => {
    const file = await client.open("a/rename.rq", "sparql", "SELECT ?x { ?x ?p ?o }");
    const position = file.at("{ ?x‸");
    assert.equal((await file.ask("prepareRename", { position })).placeholder, "x");
    assert.equal(await file.ask("prepareRename", { position: file.at("SEL‸") }), null);
    assert.equal((await file.ask("references", { position, context: {} })).length, 2);
    assert.equal(file.after(await file.ask("rename", { position, newName: "?s" })), "SELECT ?s { ?s ?p ?o }");
    await assert.rejects(file.ask("rename", { position, newName: "o" }), { message: /^\?o is already in use/ });
  });
});

describe("a query in a program", () => {
  const python = `x = "?book 😀"\ndef books(graph):\n    return graph.query("""\n${SLOW_QUERY.replace(/^(?=.)/gm, "        ")}    """)\n`;

  test("gets its finding, fix, hover and renaming in the program's positions", async () => {
    const file = await client.open("a/books.py", "python", python);
    assert.deepEqual(
      file.diagnostics.map(({ range }) => file.textOf(range)),
      ['STR(?author) = "http://example.org/person7"'],
    );
    const [fix] = await file.actions("STR‸(");
    assert.equal(
      file.after(fix.edit),
      python.replace(":author ?author", ":author :person7").replace(/ +FILTER.*\n/, ""),
    );
    assert.equal(file.textOf((await file.ask("hover", { position: file.at(":ti‸tle") })).range), ":title");
    const renamed = await file.ask("rename", { position: file.at("SELECT ?b‸ook"), newName: "work" });
    assert.equal(file.after(renamed), python.replace(/(?<= )\?book/g, "?work"));
    assert.equal(await file.ask("completion", { position: file.at("def bo‸oks") }), null);
  });

  test("keeps its placeholders, and the variables that its host binds", async () => {
    const text = 'q = f"""\n  select ?a {{ ?a ex:title "{title}" ; ex:author <{iri}>\n  }}\n"""\n';
    const file = await client.open("a/filled.py", "python", text);
    assert.deepEqual(file.diagnostics, []);
    const renamed = await file.ask("rename", { position: file.at("?a‸"), newName: "book" });
    assert.equal(file.after(renamed), text.replaceAll("?a", "?book"));
    const formatted = file.after(await file.ask("formatting", { options: { tabSize: 2, insertSpaces: true } }));
    assert.match(
      formatted,
      /^q = f"""\n {2}SELECT \?a\s+\{\{\n {4}\?a ex:title "\{title\}" ;\n +ex:author <\{iri\}>\n {2}\}\}\n"""\n$/,
    );

    const shape = '[] <http://www.w3.org/ns/shacl#select> "SELECT $this { $this ?p ?o }" .';
    const shapes = await client.open("a/shapes.ttl", "turtle", shape);
    await assert.rejects(shapes.ask("rename", { position: shapes.at("$th‸is"), newName: "x" }), /from outside/);
  });

  test("is formatted at its own indentation", async () => {
    const text = "const one = `select * {?s ?p ?o}`;\nrun(`\n    select * {?s ?p ?o\n    filter(?o)}\n  `);\n";
    const file = await client.open("a/run.js", "javascript", text);
    const formatted = file.after(await file.ask("formatting", { options: { tabSize: 2, insertSpaces: true } }));
    assert.equal(
      formatted,
      "const one = `select * {?s ?p ?o}`;\nrun(`\n    SELECT * {\n      ?s ?p ?o\n      FILTER(?o)\n    }\n  `);\n",
    );
    assert.match(
      file.after(titled(await file.actions("`sel‸ect"), /^Format this query$/).edit),
      /^const one = `SELECT \* \{\n/,
    );
  });

  test("is completed while it is unfinished, with the PREFIX line that it needs", async () => {
    const text = 'q = """\n    SELECT * { ?s a ex:Book ; rdf:ty }\n"""\n';
    const file = await client.open("a/typed.py", "python", text);
    const { items } = await file.ask("completion", { position: file.at("rdf:ty‸") });
    const item = items.find(({ label }) => label === "rdf:type");
    assert.match(
      file.after([item.textEdit, ...item.additionalTextEdits]),
      /^q = """\n +PREFIX rdf: <[^>]+>\n *SELECT .* rdf:type \}\n"""\n$/,
    );
  });
});

test("settings follow the project file, and a broken one is reported once", async () => {
  const file = await client.open("b/slow.rq", "sparql", SLOW_QUERY);
  assert.deepEqual(codes(file.diagnostics), ["constant-filter"]);
  writeFileSync(join(folder, "b/sparql-advisor.json"), project({ disable: ["constant-filter"] }));
  assert.deepEqual(await file.save(), []);
  writeFileSync(join(folder, "b/sparql-advisor.json"), project({ engine: "jean" }));
  await file.save();
  assert.deepEqual(codes(await file.type("‸SELECT", "} ")).slice(0, 1), ["syntax"]);
  assert.equal(client.messages.length, 1);
  assert.match(client.messages[0], /sparql-advisor\.json:1:23: “jean” is not an engine; did you mean “jena”\?/);
});
