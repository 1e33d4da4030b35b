import { computed, signal } from "@preact/signals";
import type { AnalyzeOptions, Report } from "sparql-advisor";
import type { Prefixes } from "../results/terms.js";
import { messageOf } from "../ui/format.js";
import { advisor } from "./advisor.js";
import { findSource } from "./sources.js";
import { endpointsDescribed, isSameEndpoint, statisticsLoaded } from "./statistics.js";
import { activeTab, ENDPOINT, type TabContent } from "./tabs.js";
import { checksFor } from "./verdicts.js";

export interface Analysis {
  query: string;
  report: Report;
  prefixes: Prefixes;
  /** The result columns first. */
  variables: string[];
}

const latest = signal<{ tabId: string; analysis?: Analysis; error?: string } | undefined>(undefined);
const current = computed(() => (latest.value?.tabId === activeTab.value.id ? latest.value : undefined));
let requests = 0;

/** Of the active tab. While the user types, it is of a slightly older text. */
export const analysis = computed(() => current.value?.analysis);
export const analysisError = computed(() => current.value?.error);

export function optionsFor(tab: TabContent): AnalyzeOptions {
  const checks = checksFor(tab);
  const withVerdict = (wanted: string): string[] => checks.filter(({ verdict }) => verdict === wanted).map(({ check }) => check);
  const isEndpoint = tab.target === ENDPOINT;
  return {
    engine: isEndpoint ? tab.engine : "oxigraph",
    endpoint: describedEndpoint(tab) ?? (hasOnlyForeignCounts(tab) ? tab.endpoint.url : undefined),
    confirmed: withVerdict("confirmed"),
    refuted: withVerdict("refuted"),
  };
}

/** The tab's endpoint as its statistics spell it, if they name it. */
export function describedEndpoint({ target, endpoint }: TabContent): string | undefined {
  return target === ENDPOINT && endpoint.url ? endpointsDescribed.value.find((url) => isSameEndpoint(url, endpoint.url)) : undefined;
}

/** Exact counts of another endpoint must not prove rewrites for this one. */
export function hasOnlyForeignCounts(tab: TabContent): boolean {
  const isPlaced = (id: string): boolean => Boolean(findSource(id)?.endpoint ?? findSource(id)?.servedAt);
  return tab.target === ENDPOINT && tab.endpoint.url !== "" && tab.statistics.some(isPlaced) && !describedEndpoint(tab);
}

/** Analyses the active tab's text as it is now, with its statistics, and publishes the outcome. */
export async function freshAnalysis(): Promise<Analysis> {
  await statisticsLoaded();
  const tab = activeTab.peek();
  const request = ++requests;
  try {
    const options = optionsFor(tab);
    const [report, terms] = await Promise.all([advisor.analyze(tab.query, options), termsOf(tab.query)]);
    const fresh = { query: tab.query, report, ...terms };
    if (request === requests) latest.value = { tabId: tab.id, analysis: fresh };
    return fresh;
  } catch (error) {
    if (request === requests) latest.value = { tabId: tab.id, error: messageOf(error) };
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
