// The advisor behind a widget, and what it has learnt about the data.
import type { Advisor } from "../advisor.js";
import type { Control, Endpoint, Tuning } from "../endpoint/types.js";
import { type AnalyzeOptions, ENGINES, type Report } from "../report.js";
import { messageOf } from "../runtime/platform.js";
import type { WorkerAdvisor } from "../worker/index.js";
import { recallCounts, rememberCounts } from "./counts.js";

/** All that the facts about the data depend on. When it changes, they are dropped. */
export interface Settings {
  endpoint?: Endpoint;
  statisticsUrls: string[];
  options: AnalyzeOptions;
}

export class Knowledge {
  readonly settings: Settings;
  /** Statistics files that could not be loaded. */
  readonly problems: string[] = [];
  readonly #advisor: Promise<Advisor | WorkerAdvisor>;
  #learnt: AnalyzeOptions = {};
  #harvestId: number | undefined;

  constructor(settings: Settings) {
    this.settings = settings;
    this.#advisor = startAdvisor().then(async (advisor) => {
      for (const url of settings.statisticsUrls) {
        await loadUrl(advisor, url).catch((error: unknown) =>
          this.problems.push(`No statistics from ${url}: ${messageOf(error)}`),
        );
      }
      return advisor;
    });
  }

  async analyze(query: string): Promise<Report> {
    return (await this.#advisor).analyze(query, this.#options());
  }

  /** Takes the endpoint's published statistics, or counts the query's terms there. Gives a sentence on the outcome. */
  async harvest(endpoint: Endpoint, query: string, control: Control): Promise<string> {
    const advisor = await this.#advisor;
    const harvest = await advisor.harvest({ endpoint, query }, control);
    if (this.#harvestId !== undefined) await advisor.removeStatistics(this.#harvestId);
    this.#harvestId = (await advisor.loadStatistics(harvest.statistics, { name: "the endpoint", as: "statistics" })).id;
    this.#learnt.engine = ENGINES.find((engine) => engine === harvest.engine);
    return [harvest.summary, harvest.stopped?.message].filter(Boolean).join(" ");
  }

  /** Asks the endpoint whether the facts behind a rewrite hold. Gives a sentence on the outcome. */
  async verify(endpoint: Endpoint, query: string, check: string, control: Control): Promise<string> {
    const request = { endpoint, query, options: this.#options(), checks: [check] };
    const { confirmed, refuted, checks, stopped } = await (await this.#advisor).verify(request, control);
    this.#learnt = { ...this.#learnt, confirmed, refuted };
    if (confirmed.includes(check)) return "The endpoint confirms the facts that it rests on.";
    if (refuted.includes(check)) return "The endpoint has a counter-example, so the rewrite is withdrawn.";
    return (stopped ?? checks[0]?.failure)?.message ?? "The endpoint could not tell.";
  }

  async tune(endpoint: Endpoint, query: string, control: Control): Promise<Tuning> {
    const request = { endpoint, query, options: this.#options(), explain: true, learned: recallCounts(endpoint) };
    const tuning = await (await this.#advisor).tune(request, control);
    rememberCounts(endpoint, tuning.learned);
    return tuning;
  }

  close(): void {
    this.#advisor.then(
      (advisor) => "terminate" in advisor && advisor.terminate(),
      () => undefined,
    );
  }

  #options(): AnalyzeOptions {
    const { endpoint, options } = this.settings;
    const target = {
      endpoint: endpoint?.url,
      defaultGraphs: endpoint?.defaultGraphs,
      namedGraphs: endpoint?.namedGraphs,
    };
    return { ...target, ...this.#learnt, ...options, engine: options.engine ?? this.#learnt.engine };
  }
}

async function startAdvisor(): Promise<Advisor | WorkerAdvisor> {
  try {
    return await (await import("../worker/index.js")).createWorkerAdvisor();
  } catch {
    // A page may forbid workers, and none can be started from another origin.
    return (await import("../advisor.js")).createAdvisor();
  }
}

async function loadUrl(advisor: Advisor | WorkerAdvisor, url: string): Promise<void> {
  const response = await fetch(url, { headers: { Accept: "text/turtle, */*;q=0.1" } });
  if (!response.ok) throw new Error(`the server answered with status ${response.status}`);
  await advisor.loadStatistics(response.body ?? "", { name: url });
}
