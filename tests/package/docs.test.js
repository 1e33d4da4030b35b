// Runs the examples in the manual. docs/development.md says how they are marked.
import assert from "node:assert/strict";
import { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { after, describe, test } from "node:test";
import { createAdvisor } from "sparql-advisor";
import { parseArguments } from "../../dist/cli/command.js";
import { COMMANDS } from "../../dist/cli/commands.js";
import { serveExample } from "../../scripts/example-endpoint.js";
import { findFiles } from "../../scripts/steps.js";
import { launchBrowser } from "../support/browser.js";
import { startStore } from "../support/stores.js";
import { bundle, CLI, folderWith, outcomeOf, root, serveFolder, SLOW_QUERY } from "./support.js";

const EXAMPLE_ENDPOINT = "http://localhost:7878/sparql";
const OTHER_ENDPOINT = /https:\/\/example\.org\/sparql|http:\/\/localhost:\d+\/(sparql|query)/g;
/** Times, gains, and counts so large that `explain` may stop at a lower bound. */
const MEASUREMENT = /(> |over\s)?\b(\d[\d.,]*( m?s\b|×)|\d{3},\d{3}\b)/g;
/** Loaded into every example, so that one that names a real host fails without reaching it. */
const LOOPBACK_ONLY = `const send = fetch;
  globalThis.fetch = (url, init) => new URL(url).hostname === "127.0.0.1" ? send(url, init) : Promise.reject(new Error("not loopback"));`;

const examples = Object.fromEntries(
  ["data.ttl", "query.rq", "author.rq"].map((name) => [name, readFileSync(join(root, "examples", name), "utf8")]),
);
const { statistics } = await (await createAdvisor()).profile([{ source: examples["data.ttl"] }]);
const store = await startStore("oxigraph", { data: examples["data.ttl"], format: "trig" });
const example = await serveExample(0);
const browser = await launchBrowser();
after(() => Promise.all([store.stop(), example.stop(), browser.close()]));

/** A project with the package installed, and the files that every page may use. */
function makeProject() {
  const files = { ...examples, "void.ttl": statistics, "guard.cjs": LOOPBACK_ONLY };
  const cwd = folderWith(files);
  mkdirSync(join(cwd, "node_modules/.bin"), { recursive: true });
  symlinkSync(root, join(cwd, "node_modules/sparql-advisor"));
  symlinkSync(join(root, "node_modules/@codemirror"), join(cwd, "node_modules/@codemirror"));
  symlinkSync(CLI, join(cwd, "node_modules/.bin/sparql-advisor"));
  const PATH = join(cwd, "node_modules/.bin") + delimiter + process.env.PATH;
  return {
    cwd,
    env: { PATH, XDG_CACHE_HOME: cwd, NODE_OPTIONS: `--require ${JSON.stringify(join(cwd, "guard.cjs"))}` },
  };
}

/** `…` stands for any text, and line breaks for any white space. Times and gains differ from run to run. */
function assertShows(output, expected) {
  const untimed = (text) => text.trim().replace(MEASUREMENT, "N");
  const parts = untimed(expected)
    .split("…")
    .map((part) => part.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&").replace(/\s+/g, "\\s*"));
  assert.match(untimed(output), new RegExp(`^${parts.join("[^]*")}$`));
}

async function inBrowser(folder, routes, check) {
  const server = await serveFolder(folder, { routes });
  const page = await browser.newPage();
  try {
    await page.route(
      (url) => url.hostname !== "127.0.0.1",
      (route) => route.abort(),
    );
    await page.goto(`${server.url}/index.html`);
    await check(page);
  } finally {
    await Promise.all([page.close(), server.stop()]);
  }
}

async function runSession(code, project) {
  for (const step of code.split(/^\$ /m).slice(1)) {
    const [, command, expected] = /^((?:.*\\\n)*.*)\n([^]*)/.exec(step);
    const { status, stdout } = await outcomeOf("sh", ["-c", `exec 2>&1; ${command.replace(/^npx /, "")}`], project);
    assert.notEqual(status, 2, stdout);
    assertShows(stdout, expected);
  }
}

const RUNNERS = {
  async js(code, project) {
    writeFileSync(join(project.cwd, "example.mjs"), code);
    const { status, stdout, stderr } = await outcomeOf(process.execPath, ["example.mjs"], project);
    assert.equal(status, 0, stderr);
    const expected = [...code.matchAll(/\/\/ → (.*)/g)].map(([, line]) => line);
    if (expected.length > 0) assertShows(stdout, expected.join("\n"));
  },

  async console(code, project) {
    // On a busy machine, Tune may crown another of the forms that are about equally fast.
    for (let spareTries = code.includes("sparql-advisor tune") ? 4 : 0; ; spareTries--) {
      try {
        return await runSession(code, project);
      } catch (error) {
        if (spareTries === 0) throw error;
      }
    }
  },

  /** Not run, but the command line must know each command and option. */
  sh(code) {
    for (const [, name, rest] of code
      .replaceAll("\\\n", " ")
      .matchAll(/^(?:\w+=\S+ )*(?:npx )?sparql-advisor ([a-z]+)(.*)/gm)) {
      assert.ok(COMMANDS.has(name), `there is no command ${name}`);
      const words = rest.replace(/\s[#|>].*/, "").match(/'[^']*'|"[^"]*"|\S+/g) ?? [];
      if (!words.includes("--help")) parseArguments(COMMANDS.get(name), words);
    }
  },

  async "js editor"(code, { cwd }) {
    writeFileSync(join(cwd, "editor.js"), code);
    const routes = { "/index.html": '<!doctype html><body><script type="module" src="main.js"></script>' };
    await inBrowser(await bundle(join(cwd, "editor.js")), routes, (page) =>
      page.locator(".cm-lintRange").first().waitFor(),
    );
  },

  "html widget": (code, { cwd }) =>
    inBrowser(cwd, { "/index.html": code }, async (page) => {
      await page.locator("textarea").fill(SLOW_QUERY);
      await page.getByRole("button", { name: "Apply all proven" }).click();
      assert.doesNotMatch(await page.locator("textarea").inputValue(), /STR/);
    }),
};

for (const path of ["README.md", ...findFiles("docs", ".md")]) {
  const text = readFileSync(join(root, path), "utf8");
  describe(path, () => {
    let project;
    for (const { 1: kind, 2: code, index } of text.matchAll(/^```(.*)\n([^]*?)^```$/gm)) {
      const file = / file=(\S+)/.exec(kind)?.[1];
      if (!file && !Object.hasOwn(RUNNERS, kind)) continue;
      test(`the ${kind} block at line ${text.slice(0, index).split("\n").length}`, async () => {
        project ??= makeProject();
        if (file) writeFileSync(join(project.cwd, file), code);
        else
          await RUNNERS[kind](
            code.replaceAll(EXAMPLE_ENDPOINT, example.url).replace(OTHER_ENDPOINT, store.url),
            project,
          );
      });
    }
  });
}

test("links between pages lead somewhere", () => {
  const prose = (path) => readFileSync(join(root, path), "utf8").replace(/```[^]*?```/g, "");
  const anchors = (path) =>
    [...prose(path).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const broken = ["README.md", ...findFiles("docs", ".md")].flatMap((path) =>
    [
      ...prose(path)
        .replace(/`.*?`/g, "")
        .matchAll(/\]\(([^):#]*)(?:#([^)]*))?\)/g),
    ]
      .filter(([, file, anchor]) => {
        const target = file ? join(dirname(path), file) : path;
        return !existsSync(join(root, target)) || (anchor && !anchors(target).includes(anchor));
      })
      .map(([link]) => `${path}: ${link}`),
  );
  assert.deepEqual(broken, []);
});
