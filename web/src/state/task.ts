import { computed, effect, signal } from "@preact/signals";
import type { Diagnosis, Progress } from "sparql-advisor";
import { messageOf } from "../ui/format.js";
import { type Aspect, type Basis, basisOf, changesBetween } from "./basis.js";
import { Cancelled } from "./cancelled.js";
import { job, type JobControl, runJob } from "./jobs.js";
import { activeTab, type Tab, tabs } from "./tabs.js";

const OUTCOMES_KEPT = 8;

export interface Outcome<Result> {
  /** The tab as it was when the task started. */
  tab: Tab;
  basis: Basis;
  /** The timed runs so far. */
  runs: NonNullable<Progress["run"]>[];
  /** The first that the job has announced. */
  diagnosis?: Diagnosis;
  result?: Result;
  error?: { message: string; cancelled: boolean };
}

export interface TaskDefinition<Result> {
  dependsOn: readonly Aspect[];
  /** The panel's form, as plain data. */
  settings?: () => unknown;
  /** The other texts that a result is about, such as its rewrites. Taking one of them does not outdate it. */
  formulations?: (result: Result) => string[];
  /** How many outcomes a tab keeps. */
  kept?: number;
}

/** A kind of job. Each tab keeps its latest outcomes in memory, each with what it was made from. */
export class Task<Result> {
  readonly #definition: TaskDefinition<Result>;
  /** The newest first. */
  readonly #byTab = signal<ReadonlyMap<string, Outcome<Result>[]>>(new Map());
  readonly #outcomes = computed(() => this.#byTab.value.get(activeTab.value.id) ?? []);
  /** The newest outcome that belongs to the active tab as it is now. */
  readonly current = computed(() => this.#outcomes.value.find((outcome) => this.changesSince(outcome).length === 0));
  /** The newest outcome, while none is current. It must be marked as such wherever it shows. */
  readonly outdated = computed(() => (this.current.value ? undefined : this.#outcomes.value[0]));

  constructor(definition: TaskDefinition<Result>) {
    this.#definition = definition;
    effect(() => {
      const open = [...this.#byTab.peek()].filter(([id]) => tabs.peek().some((tab) => tab.id === id));
      if (tabs.value.length > 0 && open.length < this.#byTab.peek().size) this.#byTab.value = new Map(open);
    });
  }

  changesSince({ basis, result }: Outcome<Result>): (keyof Basis)[] {
    const isFormulation =
      result !== undefined && this.#definition.formulations?.(result).includes(activeTab.value.query);
    return changesBetween(basis, this.#basis()).filter((aspect) => aspect !== "query" || !isFormulation);
  }

  /** Resolves with nothing if another job is running. By `publish`, the work can show a result that it will add to. */
  async start(
    message: string,
    work: (tab: Tab, control: JobControl, publish: (result: Result) => void) => Promise<Result>,
  ): Promise<Outcome<Result> | undefined> {
    if (job.peek()) return undefined;
    let outcome: Outcome<Result> = { tab: activeTab.peek(), basis: this.#basis(), runs: [] };
    const others = this.#outcomes.peek().filter(({ basis }) => changesBetween(basis, outcome.basis).length > 0);
    const record = (change: Partial<Outcome<Result>>): void => {
      outcome = { ...outcome, ...change };
      const kept = [outcome, ...others].slice(0, this.#definition.kept ?? OUTCOMES_KEPT);
      this.#byTab.value = new Map(this.#byTab.peek()).set(outcome.tab.id, kept);
    };
    record({});
    try {
      const result = await runJob(message, (control) => {
        const onProgress = (progress: Progress): void => {
          control.onProgress(progress);
          if (progress.run) record({ runs: [...outcome.runs, progress.run] });
          if (progress.diagnosis && !outcome.diagnosis) record({ diagnosis: progress.diagnosis });
        };
        return work(outcome.tab, { ...control, onProgress }, (result) => record({ result }));
      });
      record({ result });
    } catch (error) {
      record({ error: { message: messageOf(error), cancelled: error instanceof Cancelled } });
    }
    return outcome;
  }

  #basis(): Basis {
    const { dependsOn, settings } = this.#definition;
    return { ...basisOf(activeTab.value, dependsOn), settings: JSON.stringify(settings?.()) };
  }
}
