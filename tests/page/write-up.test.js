// The report in both formats, read back by a browser and by a Markdown parser.
import assert from "node:assert/strict";
import { after, test } from "node:test";
import { marked } from "marked";
import { describeCandidate, listSteps, writeUpAsHtml, writeUpAsMarkdown } from "sparql-advisor";
import { launchBrowser } from "../support/browser.js";

const MARKUP = "</pre><img src=x> *a* [b](c) | \\| www.example.org https://example.org &amp;";
const FILTER = `FILTER (?o = """${MARKUP}\n\`\`\`\n# 😀""")`;
const QUERY = `\nSELECT * {\n  ?s ?p ?o .\n  ${FILTER}\n}`;
const FASTER = QUERY.replace("?s ?p ?o .", "?s ?p ?o ; ?p ?o .");

const rangeOf = (part) => ({ start: QUERY.indexOf(part), end: QUERY.indexOf(part) + part.length });
const step = (part, label, figures) => ({
  range: rangeOf(part),
  label,
  isCapped: false,
  isCutOff: false,
  estimate: 1234,
  children: [],
  ...figures,
});
const diagnosis = {
  steps: [
    step(QUERY, "SELECT *", {
      ms: 2000,
      isCutOff: true,
      unmeasured: "It did not finish.",
      children: [
        step("?s ?p ?o", "`?s` | ?p", { rows: 100_000, isCapped: true, ms: 40, ownMs: 30 }),
        step(FILTER, MARKUP, { rows: 1, ms: 1540, ownMs: 1500 }),
      ],
    }),
  ],
  bottleneck: {
    range: rangeOf(FILTER),
    cause: "per-row",
    message: `It tests \`?o\`. ${MARKUP}`,
    basis: "inferred",
    tradeoffs: [`1. ${MARKUP}`],
  },
  storePlan: [{ description: MARKUP, depth: 1, rows: 7 }],
};
const candidate = (label, query, status, ms, outcome = "ok") => ({
  label,
  query,
  status,
  runs: [{ round: 0, ms, outcome }],
  medianMs: outcome === "ok" ? ms : null,
  isCutOff: outcome === "cut-off",
  steps: [MARKUP],
  holdsOnAnyData: true,
});
const best = candidate("Repeat `?o`", FASTER, "best", 20);
const behind = candidate(MARKUP, "ASK {}", "no-gain", 60, "cut-off");
const tuning = {
  original: candidate("Original", QUERY, "original", 2000, "timeout"),
  best,
  bestPortable: best,
  candidates: [behind, best],
  summary: `# ${MARKUP}`,
  warnings: [`- ${MARKUP}`, "No answer from https://example.org/sparql?key=1."],
};

const browser = await launchBrowser();
after(() => browser.close());

async function read(html) {
  const page = await browser.newPage();
  const requests = [];
  await page.route("**", (route) => requests.push(route.request().url()) && route.abort());
  await page.setContent(html);
  const parts = await page.evaluate(() => {
    const texts = (selector, within = document) =>
      [...within.querySelectorAll(selector)].map(({ textContent }) => textContent.trim());
    return {
      foreign: document.querySelectorAll("img, a, em, script, link, ol").length,
      headings: texts("h1, h2"),
      prose: texts("p, li"),
      code: texts("pre"),
      marks: texts("mark"),
      rows: [...document.querySelectorAll("tbody tr")].map((row) => texts("td", row)),
    };
  });
  await page.close();
  return { ...parts, requests };
}

const FORMATS = { HTML: writeUpAsHtml, Markdown: (...args) => marked.parse(writeUpAsMarkdown(...args)) };

for (const [format, write] of Object.entries(FORMATS)) {
  test(`the ${format} report keeps all text as text, and loads nothing`, async () => {
    const context = { source: "https://ada:pass@example.org/sparql?key=1", date: new Date(0), after: diagnosis };
    const { foreign, requests, headings, prose, code, marks, rows } = await read(
      write(QUERY, diagnosis, tuning, context),
    );
    assert.deepEqual([foreign, requests], [0, []]);
    assert.equal(headings[0], "SPARQL query report: Work repeated for each row. A form that finishes");
    for (const expected of [
      `# ${MARKUP}`,
      `- ${MARKUP}`,
      `1. ${MARKUP}`,
      `Work repeated for each row (lines 4–6). It tests ?o. ${MARKUP}`,
      "Inferred from counts, or by ruling the other parts out.",
      "Measured on: https://example.org/sparql",
      "No answer from https://example.org/sparql.",
      "Date: 1970-01-01 00:00 UTC",
      "It takes 20 ms (one run). The original gave no whole answer in 2.00 s.",
    ])
      assert.ok(prose.includes(expected), `${expected} is not among\n${prose.join("\n")}`);
    assert.deepEqual(code.slice(0, 3), [FILTER, QUERY.trim(), FASTER.trim()]);
    assert.match(code[3], /^- {3}\?s \?p \?o \.\n\+ {3}\?s \?p \?o ; \?p \?o \.$/m);
    assert.deepEqual(marks, format === "HTML" ? [FILTER] : []);
    assert.deepEqual(
      [...rows.slice(0, 4), ...rows.slice(-3)].map((cells) => cells.slice(0, 3)),
      [
        ["SELECT *", "~1.2K", "≥ 2.00 s"],
        ["`?s` | ?p", "≥ 100,000", "30 ms"],
        [MARKUP, "1", "1.50 s"],
        [MARKUP, "7", ""],
        ["Original", "over 2.00 s", "original"],
        ["Repeat ?o", "20 ms", "fastest"],
        [MARKUP, "over 60 ms", "stopped after 60 ms, behind the leader"],
      ],
    );
  });

  test(`the ${format} report needs no tuning`, async () => {
    assert.deepEqual((await read(write(QUERY, diagnosis))).headings.slice(1), [
      "Where the time goes",
      "The query",
      "Its steps",
      "The store's own plan",
      "What could be given up for speed",
    ]);
  });
}

test("the narrowest step around the bottleneck is blamed, and none without a cause", () => {
  const blamed = (change) =>
    listSteps({ ...diagnosis, bottleneck: { ...diagnosis.bottleneck, ...change } }).map(({ isBlamed }) => isBlamed);
  assert.deepEqual(blamed({ range: rangeOf("?o = ") }), [false, false, true]);
  assert.deepEqual(blamed({ range: rangeOf("SELECT") }), [true, false, false]);
  assert.deepEqual(blamed({ range: rangeOf(`?s ?p ?o .\n  ${FILTER}`) }), [false, true, true]);
  assert.deepEqual(blamed({ cause: "unknown" }), [false, false, false]);
});

test("a candidate that was cut off is never called slower, and keeps a worse fault", () => {
  assert.equal(describeCandidate({ ...behind, status: "slower" }).outcome, "stopped after 60 ms, behind the leader");
  assert.equal(describeCandidate(candidate("Late", "ASK {}", "failed", 900, "timeout")).outcome, "did not finish");
  assert.equal(describeCandidate({ ...behind, status: "different" }).outcome, "different answers");
});
