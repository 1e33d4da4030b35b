// The options that every analysing command shares.
import { type Advisor, createAdvisor } from "../advisor.js";
import { type AnalyzeOptions, ENGINES } from "../report.js";
import type { LoadProgress } from "../statistics.js";
import { counted } from "../words.js";
import type { Values } from "./command.js";
import { displayName, readChunks } from "./files.js";
import { prefixesOf, PROJECT_OPTIONS } from "./project/options.js";
import { showProgress, warn } from "./terminal.js";

export const STATISTICS_OPTION = {
  stats: { value: "FILE", multiple: true, help: "Statistics, a schema or a dump of the data" },
} as const;

export const ANALYSIS_OPTIONS = {
  ...STATISTICS_OPTION,
  engine: { value: "NAME", choices: ENGINES, help: "The store that will run the query" },
  dialect: { value: "NAME", choices: ["vendor", "standard"], help: "With standard, vendor syntax is an error" },
  disable: { value: "RULE", multiple: true, help: "Turn a rule off" },
  "union-default-graph": { help: "The store's default graph is the union of its named graphs" },
  ...PROJECT_OPTIONS,
} as const;

export function analyzeOptions(values: Values<typeof ANALYSIS_OPTIONS>): AnalyzeOptions {
  const { engine, dialect, disable } = values;
  const [unionDefaultGraph, prefixes] = [values["union-default-graph"], prefixesOf(values.prefix)];
  return { engine, dialect, disable: splitNames(disable), unionDefaultGraph, prefixes };
}

/** A repeatable option also takes a list with commas. */
export function splitNames(values: string[] = []): string[] {
  return values.flatMap((value) => value.split(",")).map((name) => name.trim());
}

/** An advisor with the `--stats` files loaded. */
export async function openAdvisor(statistics: string[] = []): Promise<Advisor> {
  const advisor = await createAdvisor();
  for (const path of statistics) {
    const name = displayName(path);
    const { warnings } = await advisor.loadStatistics(readChunks(path), { name, onProgress: showLoadProgress });
    for (const warning of warnings) warn(warning.includes(name) ? warning : `${name}: ${warning}`);
  }
  return advisor;
}

export function showLoadProgress({ name, triples }: LoadProgress): void {
  showProgress(`Read ${counted(triples, "triple")} of ${name}`);
}
