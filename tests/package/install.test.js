// The package as others get it: installed outside the checkout, from a tarball and from a git URL.
import assert from "node:assert/strict";
import { cpSync, existsSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { after, describe, test } from "node:test";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import * as vite from "vite";
import webpack from "webpack";
import { serveExample } from "../../scripts/example-endpoint.js";
import { findOnPath } from "../../scripts/shell.js";
import { launchBrowser } from "../support/browser.js";
import { books, folderWith, OPTIONAL_QUERY, outcomeOf, root, serveFolder } from "./support.js";

/** Without what `npm test` tells its scripts about this checkout. */
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(npm_(?!config_(registry|cafile|cache)$)|INIT_CWD|NODE_TEST)/.test(name),
  ),
);

async function succeed(command, args, options) {
  const { status, stdout, stderr } = await outcomeOf(command, args, { env, ...options });
  assert.equal(status, 0, `${command} ${args.join(" ")}\n${stdout}${stderr}`);
  return stdout;
}

const PROGRAM = `
import { createAdvisor } from "sparql-advisor";
import { createWorkerAdvisor } from "sparql-advisor/worker";
import "sparql-advisor/widget";

async function proves(advisor) {
  await advisor.loadStatistics(${JSON.stringify(books())});
  const { findings } = await advisor.analyze(${JSON.stringify(OPTIONAL_QUERY)});
  return findings.find(({ rule }) => rule === "redundant-optional").rewrite.proven;
}
globalThis.outcome = Promise.all([createAdvisor().then(proves), createWorkerAdvisor().then(proves)]);
globalThis.outcome.then((outcome) => console.log(outcome.join()));
`;
const FORM = `<!doctype html><textarea id="query">ASK { ?s foo:p ?o }</textarea><sparql-advisor for="#query" eager></sparql-advisor>`;
const DIST = "./node_modules/sparql-advisor/dist";
const IMPORTS = {
  "sparql-advisor": `${DIST}/index.js`,
  "sparql-advisor/worker": `${DIST}/worker/index.js`,
  "sparql-advisor/widget": `${DIST}/widget/index.js`,
};
const PROJECT = {
  "package.json": '{ "private": true, "type": "module" }',
  "main.js": PROGRAM,
  "core.js": 'import { createAdvisor } from "sparql-advisor"; globalThis.advisor = createAdvisor();',
  "typed.ts": `import { createAdvisor, type Finding } from "sparql-advisor";
    import { createWorkerAdvisor } from "sparql-advisor/worker";
    export const findings: Finding[] = (await createAdvisor()).analyze("", { engine: "jena" }).findings;
    // @ts-expect-error The engine is unknown.
    await (await createWorkerAdvisor()).analyze("", { engine: "mysql" });`,
  "index.html": `${FORM}<script type="module" src="./main.js"></script>`,
  "webpack.html": `${FORM}<script src="./packed/main.js"></script>`,
  "plain.html": `${FORM}<script type="importmap">${JSON.stringify({ imports: IMPORTS })}</script><script type="module" src="./main.js"></script>`,
  "books.ttl": books(),
  "query.rq": OPTIONAL_QUERY,
};

const browser = await launchBrowser();
const example = await serveExample(0);
after(() => Promise.all([browser.close(), example.stop()]));

async function worksInBrowser(url) {
  const page = await browser.newPage();
  try {
    await page.goto(url);
    await page.getByText("1 error").waitFor({ timeout: 60_000 });
    assert.deepEqual(await page.evaluate(() => globalThis.outcome), [true, true]);
  } finally {
    await page.close();
  }
}

async function worksWhenServed(folder, path) {
  const server = await serveFolder(folder);
  await worksInBrowser(server.url + path).finally(server.stop);
}

function checkInstallation(project) {
  test("analyses from Node", async () => {
    assert.equal(await succeed(process.execPath, ["main.js"], { cwd: project }), "true,true\n");
  });

  test("analyses from the command line", async () => {
    const stdout = await succeed(
      join(project, "node_modules/.bin/sparql-advisor"),
      ["check", "query.rq", "--stats", "books.ttl"],
      { cwd: project },
    );
    assert.match(stdout, /redundant-optional/);
    assert.ok(existsSync(join(project, DIST, "web/index.html")), "`serve` needs the page");
  });

  test("tunes the example from its URL alone", async () => {
    const args = ["tune", join(root, "examples/query.rq"), "--endpoint", example.url, "--no-cache"];
    const tuned = await succeed(join(project, "node_modules/.bin/sparql-advisor"), args, { cwd: project });
    assert.match(tuned, /:isbn (\?\w+).*:of \1\b|:of (\?\w+).*:isbn \2\b/s);
    assert.doesNotMatch(tuned, /FILTER/);
  });

  test("analyses in Chromium through Vite", async () => {
    await vite.build({ root: project, base: "./", configFile: false, logLevel: "error" });
    await worksWhenServed(project, "/dist/index.html");
  });

  test("analyses in Chromium through webpack", async () => {
    const config = {
      context: project,
      mode: "production",
      entry: "./main.js",
      output: { path: join(project, "packed") },
      performance: false,
    };
    const { errors, warnings } = (await promisify(webpack)(config)).toJson();
    assert.deepEqual([...errors, ...warnings], []);
    await worksWhenServed(project, "/webpack.html");
  });
}

const packed = folderWith();
await succeed("npm", ["pack", "--ignore-scripts", "--pack-destination", packed], { cwd: root });
const tarball = join(packed, readdirSync(packed)[0]);

describe("installed from a tarball, without Rust", () => {
  const project = folderWith(PROJECT);

  test("installs", async () => {
    const PATH = folderWith();
    for (const tool of ["node", "npm", "sh"]) symlinkSync(findOnPath(tool), join(PATH, tool));
    await succeed("npm", ["install", "--prefer-offline", tarball], { cwd: project, env: { ...env, PATH } });
    assert.ok(!readdirSync(join(project, "node_modules")).some((name) => /codemirror|oxigraph/.test(name)));
  });

  checkInstallation(project);

  test("analyses in Chromium as plain modules", () => worksWhenServed(project, "/plain.html"));

  test("analyses in Chromium through Vite's development server", async () => {
    const optimizeDeps = { entries: ["index.html"] };
    const server = await vite.createServer({
      root: project,
      configFile: false,
      logLevel: "error",
      optimizeDeps,
      server: { host: "127.0.0.1", port: 0 },
    });
    await server.listen();
    await worksInBrowser(server.resolvedUrls.local[0]).finally(() => server.close());
  });

  test("the core brings in no editor, store or widget", async () => {
    const build = { write: false, rollupOptions: { input: join(project, "core.js") } };
    const { output } = await vite.build({ root: project, configFile: false, logLevel: "error", build });
    const modules = output.flatMap((chunk) => chunk.moduleIds ?? []);
    assert.ok(modules.some((id) => id.endsWith("dist/advisor.js")));
    assert.deepEqual(
      modules.filter((id) => /codemirror|oxigraph|dist\/(widget|cli|web)/.test(id)),
      [],
    );
  });

  test("its types check a strict program", async () => {
    const flags = ["--noEmit", "--strict", "--module", "nodenext", "--target", "es2022", "typed.ts"];
    await succeed(process.execPath, [join(root, "node_modules/typescript/bin/tsc"), ...flags], { cwd: project });
  });

  test("publint and attw pass", async () => {
    await succeed(join(root, "node_modules/.bin/publint"), ["run", tarball, "--strict"]);
    await succeed(join(root, "node_modules/.bin/attw"), [tarball, "--profile", "esm-only", "--no-definitely-typed"]);
  });
});

describe("installed from a git URL", { skip: !existsSync(join(root, ".git")) && "this is not a git checkout" }, () => {
  const project = folderWith(PROJECT);

  // The repository has this checkout's files, so its modules come from the cache.
  test("installs, building itself", async () => {
    const repository = folderWith();
    const files = (
      await succeed("git", ["ls-files", "-z", "--cached", "--others", "--exclude-standard"], { cwd: root })
    ).split("\0");
    for (const file of files)
      if (file && existsSync(join(root, file))) cpSync(join(root, file), join(repository, file));
    const author = ["-c", "user.name=test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false"];
    for (const args of [["init"], ["add", "."], [...author, "commit", "-m", "Copy"]])
      await succeed("git", args, { cwd: repository });
    await succeed("npm", ["install", "--prefer-offline", `git+${pathToFileURL(repository)}`], {
      cwd: project,
      timeout: 1_500_000,
    });
    assert.match(readFileSync(join(project, "package.json"), "utf8"), /git\+file:/);
  });

  checkInstallation(project);
});
