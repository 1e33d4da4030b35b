import { computed, signal } from "@preact/signals";
import type { AnalyzeOptions, Report } from "sparql-advisor";
import type { Prefixes } from "../results/terms.js";
import { messageOf } from "../ui/format.js";
import { advisor } from "./advisor.js";
import { ADVICE_ASPECTS, basisOf } from "./basis.js";
import { findSource } from "./sources.js";
import {
  endpointsDescribed,
  endpointsOf,
  isSameEndpoint,
  runnerStatistics,
  sourcesFor,
  statisticsLoaded,
} from "./statistics.js";
import { activeTab, ENDPOINT, type TabContent } from "./tabs.js";
import { engineOf } from "./target.js";
import { checksFor } from "./verdicts.js";

export interface Analysis {
  query: string;
  /** The `adviceKey` that it was made under. */
  key: string;
  report: Report;
  prefixes: Prefixes;
  /** The result columns first. */
  variables: string[];
}

/** Changes with the active tab, and with its target, engine or statistics. */
export const adviceKey = computed(() => JSON.stringify([activeTab.value.id, basisOf(activeTab.value, ADVICE_ASPECTS)]));

const latest = signal<{ key: string; analysis?: Analysis; error?: string } | undefined>(undefined);
const current = computed(() => (latest.value?.key === adviceKey.value ? latest.value : undefined));
let requests = 0;

/** Of the active tab and its target. While the user types, it is of a slightly older text. */
export const analysis = computed(() => current.value?.analysis);
export const analysisError = computed(() => current.value?.error);

/** `described` lists the endpoints in the statistics of the advisor that gets the options. */
export function optionsFor(tab: TabContent, described = endpointsDescribed.value): AnalyzeOptions {
  const checks = checksFor(tab);
  const withVerdict = (wanted: string): string[] =>
    checks.filter(({ verdict }) => verdict === wanted).map(({ check }) => check);
  const { url, defaultGraphs, namedGraphs } = tab.endpoint;
  return {
    engine: engineOf(tab),
    ...(tab.target === ENDPOINT &&
      url && { endpoint: describedEndpoint(tab, described) ?? url, defaultGraphs, namedGraphs }),
    confirmed: withVerdict("confirmed"),
    refuted: withVerdict("refuted"),
  };
}

/** Gives the runner a tab's statistics, and resolves with the options for them. Neither depends on which tab shows by then. */
export async function prepareRunner(tab: TabContent): Promise<AnalyzeOptions> {
  return optionsFor(tab, endpointsOf(await runnerStatistics.use(sourcesFor(tab))));
}

/** The tab's endpoint as its statistics spell it, if they name it. */
function describedEndpoint({ target, endpoint }: TabContent, described: string[]): string | undefined {
  return target === ENDPOINT && endpoint.url ? described.find((url) => isSameEndpoint(url, endpoint.url)) : undefined;
}

/** Exact counts of another endpoint must not prove rewrites for this one. */
export function hasOnlyForeignCounts(tab: TabContent, described = endpointsDescribed.value): boolean {
  const isPlaced = (id: string): boolean => Boolean(findSource(id)?.endpoint ?? findSource(id)?.servedAt);
  return (
    tab.target === ENDPOINT &&
    tab.endpoint.url !== "" &&
    tab.statistics.some(isPlaced) &&
    !describedEndpoint(tab, described)
  );
}

/** Analyses the active tab's text as it is now, with its statistics, and publishes the outcome. */
export async function freshAnalysis(): Promise<Analysis> {
  await statisticsLoaded();
  const tab = activeTab.peek();
  const key = adviceKey.peek();
  const request = ++requests;
  try {
    const options = optionsFor(tab);
    const [report, terms] = await Promise.all([advisor.analyze(tab.query, options), termsOf(tab.query)]);
    const fresh = { query: tab.query, key, report, ...terms };
    if (request === requests) latest.value = { key, analysis: fresh };
    return fresh;
  } catch (error) {
    if (request === requests) latest.value = { key, error: messageOf(error) };
    throw error;
  }
}

export async function termsOf(query: string): Promise<Pick<Analysis, "prefixes" | "variables">> {
  const { prefixes, columns, variables } = await advisor.outline(query);
  return {
    prefixes: Object.fromEntries(prefixes.map(({ name, namespace }) => [name, namespace])),
    variables: [...new Set([...columns, ...variables])],
  };
}
