import { computed, effect, signal } from "@preact/signals";
import type { Progress } from "sparql-advisor";
import { messageOf } from "../ui/format.js";
import { Cancelled } from "./cancelled.js";
import { activeTab, type Tab, tabs } from "./tabs.js";

export interface JobControl {
  signal: AbortSignal;
  onProgress: (progress: Progress) => void;
}

/** One job runs at a time, since a second would spoil the timings of the first. */
export const job = signal<(Progress & { cancel: () => void }) | undefined>(undefined);
export const isBusy = computed(() => job.value !== undefined);

/** Rejects with `Cancelled` when the user ends it. */
export async function runJob<Result>(message: string, work: (control: JobControl) => Promise<Result>): Promise<Result> {
  if (job.peek()) throw new Error("Something else is still running. Wait for it, or cancel it.");
  const abort = new AbortController();
  const cancel = (): void => abort.abort();
  job.value = { message, cancel };
  try {
    return await work({ signal: abort.signal, onProgress: (progress) => job.peek()?.cancel === cancel && (job.value = { ...progress, cancel }) });
  } catch (error) {
    throw abort.signal.aborted ? new Cancelled() : error;
  } finally {
    job.value = undefined;
  }
}

export interface Outcome<Result> {
  /** The tab as it was when the task started. */
  tab: Tab;
  /** The timed runs so far. */
  runs: NonNullable<Progress["run"]>[];
  result?: Result;
  error?: { message: string; cancelled: boolean };
}

/** A kind of job whose latest outcome each tab keeps, in memory. */
export class Task<Result> {
  readonly #byTab = signal<ReadonlyMap<string, Outcome<Result>>>(new Map());
  readonly outcome = computed(() => this.#byTab.value.get(activeTab.value.id));

  constructor() {
    effect(() => {
      const open = [...this.#byTab.peek()].filter(([id]) => tabs.peek().some((tab) => tab.id === id));
      if (tabs.value.length > 0 && open.length < this.#byTab.peek().size) this.#byTab.value = new Map(open);
    });
  }

  async start(message: string, work: (tab: Tab, control: JobControl) => Promise<Result>): Promise<void> {
    if (job.peek()) return;
    let outcome: Outcome<Result> = { tab: activeTab.peek(), runs: [] };
    const record = (change: Partial<Outcome<Result>>): void => {
      outcome = { ...outcome, ...change };
      this.#byTab.value = new Map(this.#byTab.peek()).set(outcome.tab.id, outcome);
    };
    record({});
    try {
      const result = await runJob(message, ({ signal, onProgress }) =>
        work(outcome.tab, {
          signal,
          onProgress(progress) {
            onProgress(progress);
            if (progress.run) record({ runs: [...outcome.runs, progress.run] });
          },
        }),
      );
      record({ result });
    } catch (error) {
      record({ error: { message: messageOf(error), cancelled: error instanceof Cancelled } });
    }
  }
}
