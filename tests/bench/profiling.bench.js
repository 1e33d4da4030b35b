// Time and memory of profiling WikiPathways, against loading it into npm's oxigraph. Each run has a process of its own.
import { execFileSync } from "node:child_process";
import { createReadStream, createWriteStream, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { fileURLToPath } from "node:url";
import { createGunzip } from "node:zlib";
import { dumpPath, skipWithoutCorpus } from "../support/corpus.js";
import { figure, median, publish, table, times } from "./figures.js";

const RUNS = 3;
const worker = fileURLToPath(new URL("profiling-run.js", import.meta.url));

/** @typedef {{ seconds: number, megabytes: number, triples: number, exact: boolean }} Run */

/**
 * @param {string[]} args
 * @returns {Run}
 */
const run = (...args) => JSON.parse(execFileSync(process.execPath, [worker, ...args], { encoding: "utf8" }));

/**
 * @param {Run[]} runs
 * @returns {Run}
 */
const middle = (runs) => ({
  ...runs[0],
  seconds: median(runs.map(({ seconds }) => seconds)),
  megabytes: median(runs.map(({ megabytes }) => megabytes)),
});

if (skipWithoutCorpus) {
  console.log(`Skipped: ${skipWithoutCorpus}`);
} else {
  const folder = mkdtempSync(join(tmpdir(), "profiling-"));
  try {
    const plain = join(folder, "data.nt");
    await pipeline(createReadStream(dumpPath("wikipathways")), createGunzip(), createWriteStream(plain));
    const rounds = Array.from({ length: RUNS }, () => [
      run("oxigraph", plain),
      run("profile", plain),
      run("profile", dumpPath("wikipathways")),
    ]);
    const [oxigraph, profile, gzipped] = [0, 1, 2].map((at) => middle(rounds.map((round) => round[at])));
    const [once, tenfold] = [run("copies", plain, "1"), run("copies", plain, "10")];
    const budgeted = run("copies", plain, "10", String(128 << 20));
    const row = (/** @type {string} */ name, /** @type {Run} */ { seconds, megabytes, triples, exact }) => [
      name,
      triples.toLocaleString("en"),
      figure(seconds),
      figure(megabytes),
      exact ? "yes" : "no",
    ];
    const rows = [
      ["Run", "Triples", "Seconds", "Peak MB", "Exact"],
      row("Load into `oxigraph`", oxigraph),
      row("Profile", profile),
      row("Profile, gzipped", gzipped),
      row("Profile one renamed copy", once),
      row("Profile ten renamed copies", tenfold),
      row("The same, with a budget of 128 MiB", budgeted),
    ];
    const ratios =
      `Profiling is ${times(oxigraph.seconds / profile.seconds)} as fast as loading, in ` +
      `${Math.round((100 * profile.megabytes) / oxigraph.megabytes)}% of the memory. Ten times the data takes ` +
      `${times(tenfold.seconds / once.seconds)} the time.`;
    publish("profiling.md", "profiling", `${table(rows)}\n\n${ratios}`);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
