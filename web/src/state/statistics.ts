import { computed, effect, signal } from "@preact/signals";
import type { LoadedStatistics } from "sparql-advisor";
import type { WorkerAdvisor } from "sparql-advisor/worker";
import { generateSample } from "../../sample/generate.js";
import { messageOf } from "../ui/format.js";
import { advisor, runner } from "./advisor.js";
import { notify } from "./notices.js";
import { isForeignToSample, SAMPLE_ID } from "./sample.js";
import { findSource } from "./sources.js";
import { activeTab, ENDPOINT, type TabContent } from "./tabs.js";
import { graphsKey } from "./target.js";

/** By the id of the source. */
export type Loaded = ReadonlyMap<string, LoadedStatistics>;

let sampleStatistics: Promise<string> | undefined;

/** Keeps an advisor's statistics equal to a choice of sources. */
class Mirror {
  readonly #advisor: WorkerAdvisor;
  readonly #loaded = new Map<string, LoadedStatistics>();
  #queue = Promise.resolve<Loaded>(new Map());

  constructor(target: WorkerAdvisor) {
    this.#advisor = target;
  }

  /** A source that cannot be loaded is reported and left out. */
  use(ids: string[]): Promise<Loaded> {
    return (this.#queue = this.#queue.then(async () => {
      for (const id of new Set([...this.#loaded.keys(), ...ids])) {
        await (ids.includes(id) ? this.#load(id) : this.#unload(id)).catch((error: unknown) =>
          notify(
            `The statistics of ${findSource(id)?.name ?? "the sample"} could not be loaded: ${messageOf(error)}`,
            "error",
          ),
        );
      }
      return new Map(this.#loaded);
    }));
  }

  async #load(id: string): Promise<void> {
    if (this.#loaded.has(id)) return;
    const source = findSource(id);
    const statistics = id === SAMPLE_ID ? await (sampleStatistics ??= profileSample()) : source?.statistics;
    if (statistics === undefined) return;
    const options = { name: source?.name ?? "The sample", endpoint: source?.servedAt, as: "statistics" } as const;
    this.#loaded.set(id, await this.#advisor.loadStatistics(statistics, options));
  }

  async #unload(id: string): Promise<void> {
    const advisorId = this.#loaded.get(id)?.id;
    if (this.#loaded.delete(id)) await this.#advisor.removeStatistics(advisorId);
  }
}

async function profileSample(): Promise<string> {
  const dump = { source: new Blob([...generateSample()]), name: "sample.nq" };
  return (await runner.profile([dump], { unionDefaultGraph: true })).statistics;
}

export const runnerStatistics = new Mirror(runner);

/**
 * Counts of other data are held back: a harvest when the URL or the graphs change, and the sample's from a query that
 * is not about it.
 */
export function sourcesFor(tab: TabContent): string[] {
  const { target, endpoint } = tab;
  const statistics = tab.statistics.filter((id) =>
    id === SAMPLE_ID ? !isForeignToSample(tab.query) : !isOfOtherGraphs(id, tab),
  );
  const schemas = statistics.filter((id) => findSource(id)?.origin === "schema");
  const [place, ...others] = new Set(
    statistics.filter((id) => !schemas.includes(id)).map((id) => findSource(id)?.endpoint),
  );
  const isForeign =
    target === ENDPOINT && endpoint.url && place && others.length === 0 && !isSameEndpoint(place, endpoint.url);
  return isForeign ? schemas : statistics;
}

export function isOfOtherGraphs(sourceId: string, { target, endpoint }: TabContent): boolean {
  const source = findSource(sourceId);
  return (
    target === ENDPOINT &&
    source?.graphs !== undefined &&
    source.endpoint === endpoint.url &&
    source.graphs !== graphsKey(endpoint)
  );
}

export function endpointsOf(loaded: Loaded | undefined): string[] {
  const datasets = [...(loaded?.values() ?? [])].flatMap((statistics) => statistics.datasets);
  return [...new Set(datasets.flatMap(({ endpoint }) => endpoint ?? []))];
}

export function isSameEndpoint(first: string, second: string): boolean {
  const normal = (url: string): string =>
    (URL.canParse(url, location.href) ? new URL(url, location.href).href : url).replace(/\/$/, "");
  return normal(first) === normal(second);
}

/** The active tab's sources, as one value that changes only when they do. */
const wanted = computed(() =>
  sourcesFor(activeTab.value)
    .filter((id) => id === SAMPLE_ID || findSource(id))
    .join(" "),
);
/** What the editor's advisor holds; nothing while it catches up with the active tab. */
export const loadedStatistics = signal<Loaded | undefined>(undefined);
export const endpointsDescribed = computed(() => endpointsOf(loadedStatistics.value));
let catchingUp = Promise.resolve();

export function followActiveTab(): void {
  const mirror = new Mirror(advisor);
  effect(() => {
    const key = wanted.value;
    loadedStatistics.value = undefined;
    const mine = mirror.use(key.split(" ")).then((loaded) => {
      if (catchingUp === mine) loadedStatistics.value = loaded;
    });
    catchingUp = mine;
  });
}

/** Resolves once the editor's advisor holds the active tab's statistics. */
export async function statisticsLoaded(): Promise<void> {
  while (loadedStatistics.peek() === undefined) await catchingUp;
}
