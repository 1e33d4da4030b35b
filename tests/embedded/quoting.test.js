// Whatever is written into a literal, the language's own interpreter reads back exactly that.
import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { marked } from "marked";
import { parse } from "oxigraph";
import { skipWithout, systemTool } from "../../scripts/debian.js";
import { folderWith, outcomeOf } from "../package/support.js";
import { checkQuoting } from "./support.js";

async function printed(command, name, source) {
  const { status, stdout, stderr } = await outcomeOf(command, [join(folderWith({ [name]: source }), name)]);
  assert.equal(status, 0, `${stderr}\n${source}`);
  return JSON.parse(stdout);
}

const PYTHON = String.raw`import json
from string import Template
x, y = "<urn:x>", "<urn:y>"
queries = [
  """SELECT * WHERE {
    ?s :p <urn:x> .
    ?s :q "caf\u00e9 100%" .
    ?s :r <urn:y> .
  }""",
  r'''SELECT * WHERE {
    ?s :p <urn:x> .
    ?s :q "\\d" .
    ?s :r <urn:y> .
  }''',
  'SELECT * WHERE {\n ?s :p <urn:x> .\n ?s :q \'\101\' .\n ?s :r <urn:y> .\n}',
  f"""SELECT * WHERE {{
    ?s :p {x} .
    ?s :q "😀" .
    ?s :r {y!s} .
  }}""",
  """SELECT * WHERE {{
    ?s :p {x} .
    ?s :q 1 . \
    ?s :r {y} .
  }}""".format(x=x, y=y),
  """SELECT * WHERE {
    ?s :p %(x)s .
    ?s :q "100%%" .
    ?s :r %(y)s .
  }""" % {"x": x, "y": y},
  ("SELECT * WHERE {\n"
   f"  ?s :p {x} .\n"
   '  ?s :q "a" .\n'
   f"  ?s :r {y} .\n"
   "}"),
  "SELECT * WHERE {\n ?s :p " + x + " .\n ?s :q 1 .\n" " ?s :r " + y + " .\n}",
  Template("""SELECT * WHERE {
    ?s :p $x .
    $$s :q 1 .
    ?s :r $y .
  }""").substitute(x=x, y=y),
]
print(json.dumps(queries))
`;

const JAVASCRIPT = [
  'const [x, y] = ["<urn:x>", "<urn:y>"];',
  "console.log(JSON.stringify([",
  "  `SELECT * WHERE {\n    ?s :p ${x} .\n    ?s :q '\\u{1F600} \\` \\\\\\\\' .\n    ?s :r ${y} .\n  }`,",
  '  "SELECT * WHERE {\\n" +\n  "  ?s :p " + x + " .\\n" +\n  \'  ?s :q "\\x41" .\\n\' +\n  `  ?s :r ${y} .\\n` +\n  "}",',
  "]));\n",
].join("\n");

const MARKDOWN = `# Queries

\`\`\`sparql
SELECT * WHERE {
  ?s :p <urn:x> .
  ?s :r <urn:y> .
}
\`\`\`

1. In a list, and in a quote:

   > ~~~
   > SELECT * WHERE {
   >   ?s :p <urn:x> .
   >
   >   ?s :r <urn:y> .
   > }
   > ~~~
`;

const TURTLE = String.raw`@prefix sh: <http://www.w3.org/ns/shacl#> . # it's "quoted
<urn:a#b> sh:message "SELECT * { ?s ?p ?o }" ; sh:select """SELECT * WHERE {
  ?s :p <urn:x> .
  ?s :q "\\\\d" .
  ?s :r <urn:y> .
}""" .
<urn:b> sh:select 'SELECT * WHERE {\n ?s :p <urn:x> .\n ?s :r <urn:y> .\n}' .
`;

for (const [ends, convert] of [
  ["LF", (text) => text],
  ["CRLF", (text) => text.replaceAll("\n", "\r\n")],
]) {
  test(`Python, with ${ends}`, { skip: skipWithout("python3") }, async () => {
    const python = await systemTool("python3", "python3");
    await checkQuoting(convert(PYTHON), "python", 9, (source) => printed(python, "queries.py", source));
  });

  test(`JavaScript, with ${ends}`, () =>
    checkQuoting(convert(JAVASCRIPT), "javascript", 2, (source) => printed(process.execPath, "queries.mjs", source)));

  test(`Markdown, with ${ends}`, () =>
    checkQuoting(convert(MARKDOWN), "markdown", 2, (source) => {
      const found = [];
      marked.walkTokens(marked.lexer(source), (token) => void (token.type === "code" && found.push(token.text)));
      return found;
    }));

  test(`Turtle, with ${ends}`, () =>
    checkQuoting(convert(TURTLE), "turtle", 2, (source) =>
      parse(source, { format: "text/turtle" })
        .filter(({ predicate }) => predicate.value.endsWith("#select"))
        .map(({ object }) => object.value.replaceAll("\r\n", "\n")),
    ));
}

test("a notebook stays JSON with one line of a cell in each string", { skip: skipWithout("python3") }, async () => {
  const python = await systemTool("python3", "python3");
  const cell = { cell_type: "code", source: PYTHON.split(/(?<=\n)/), outputs: [] };
  await checkQuoting(JSON.stringify({ cells: [cell], nbformat: 4 }, null, 1), "notebook", 9, (source) => {
    const lines = JSON.parse(source).cells[0].source;
    for (const line of lines) assert.match(line, /^[^\n]*\n$/);
    return printed(python, "cell.py", lines.join(""));
  });
});
