// The advisor in a worker: the same methods, all asynchronous.
import type { Advisor } from "../advisor.js";
import type { NamesOf } from "../option-names.js";
import type { StoredFile } from "../runtime/bindings.js";
import type { LoadedStatistics, LoadOptions, Source } from "../statistics.js";
import { unknownOptions, warnOnce } from "../unknown-options.js";
import { spawnThread, type Thread } from "./spawn.js";

export type WorkerAdvisor = {
  [Name in keyof Advisor]: (...args: Parameters<Advisor[Name]>) => Promise<Awaited<ReturnType<Advisor[Name]>>>;
} & {
  /** Rejects the calls in progress and ends the worker. The next call starts another, with the statistics reloaded. */
  restart(): void;
  /** Rejects the calls in progress and all later ones, and ends the worker. */
  terminate(): void;
};

export interface WorkerOptions {
  /** A worker that has work and gives no sign of life for this long is restarted. Default: two minutes. */
  unresponsiveMs?: number;
}

export async function createWorkerAdvisor(options: WorkerOptions = {}): Promise<WorkerAdvisor> {
  warnOnce(unknownOptions(options, { unresponsiveMs: true } satisfies NamesOf<WorkerOptions>));
  const client = new Client(options.unresponsiveMs ?? 120_000);
  const names = await client.methodNames();
  return {
    ...Object.fromEntries(names.map((name) => [name, (...args: unknown[]) => client.invoke(name, args)])),
    loadStatistics: (source: Source, options?: LoadOptions) => client.load(source, options),
    removeStatistics: (id?: number) => client.remove(id),
    restart: () => client.stop(new DOMException("The advisor was restarted.", "AbortError")),
    terminate: () => client.terminate(),
  } as WorkerAdvisor;
}

/** One worker, from its start until it dies or is ended. */
interface Life {
  thread: Promise<Thread>;
  /** The method names, once the statistics are loaded. */
  ready: Promise<string[]>;
}

const HEARTBEATS = 8;

class Client {
  readonly #unresponsiveMs: number;
  /** By the caller's id. `remoteId` is the present worker's. */
  readonly #files = new Map<number, StoredFile & { remoteId: number }>();
  #life: Life | undefined;
  #lastId = 0;
  #terminated: Error | undefined;
  #busyCalls = 0;
  #heartbeat: ReturnType<typeof setInterval> | undefined;

  constructor(unresponsiveMs: number) {
    this.#unresponsiveMs = unresponsiveMs;
  }

  methodNames(): Promise<string[]> {
    return this.#whenReady((_, names) => Promise.resolve(names));
  }

  invoke(name: string, args: unknown[]): Promise<unknown> {
    return this.#whenReady(({ channel }) => channel.call("invoke", [name, ...args]));
  }

  async load(source: Source, options: LoadOptions = {}): Promise<LoadedStatistics> {
    // Node clones a File as a Blob, without its name.
    const name = options.name ?? (source instanceof Blob && "name" in source ? String(source.name) : undefined);
    const loaded = (await this.invoke("loadStatistics", [source, { ...options, name }])) as LoadedStatistics;
    this.#files.set(++this.#lastId, { ...loaded, remoteId: loaded.id });
    return { ...loaded, id: this.#lastId };
  }

  remove(id: number | undefined): Promise<unknown> {
    return this.#whenReady(async ({ channel }) => {
      const remoteId = id === undefined ? undefined : this.#files.get(id)?.remoteId;
      if (id === undefined) this.#files.clear();
      else if (!this.#files.delete(id)) return;
      await channel.call("invoke", ["removeStatistics", remoteId]);
    });
  }

  stop(reason: Error, life = this.#life): void {
    if (!life || life !== this.#life) return;
    this.#life = undefined;
    life.thread.then(
      (thread) => {
        thread.channel.close(reason);
        thread.terminate();
      },
      () => undefined,
    );
  }

  terminate(): void {
    this.#terminated = new DOMException("The advisor has been terminated.", "AbortError");
    this.stop(this.#terminated);
  }

  async #whenReady<T>(work: (thread: Thread, names: string[]) => Promise<T>): Promise<T> {
    if (this.#terminated) throw this.#terminated;
    const life = (this.#life ??= this.#start());
    this.#countBusy(1);
    try {
      return await work(await life.thread, await life.ready);
    } finally {
      this.#countBusy(-1);
    }
  }

  #start(): Life {
    const thread = spawnThread((reason) => this.stop(died(reason), life));
    const ready = thread.then(async ({ channel }) => {
      const names = (await channel.call("start", [])) as string[];
      for (const file of this.#files.values()) {
        const args = ["loadStatistics", file.content, { name: file.name, endpoint: file.endpoint, as: "statistics" }];
        file.remoteId = ((await channel.call("invoke", args)) as LoadedStatistics).id;
      }
      return names;
    });
    const life: Life = { thread, ready };
    ready.catch((error: Error) => this.stop(error, life));
    return life;
  }

  /** A browser sends no event for a worker that it has killed, so a busy one is asked whether it is there. */
  #countBusy(change: 1 | -1): void {
    this.#busyCalls += change;
    const isBusy = this.#busyCalls > 0;
    this.#life?.thread.then(
      (thread) => thread.hold(this.#busyCalls > 0),
      () => undefined,
    );
    if (!isBusy) {
      clearInterval(this.#heartbeat);
      this.#heartbeat = undefined;
      return;
    }
    // Beats are counted, not time, so that a computer's sleep does not look like silence.
    let missed = 0;
    this.#heartbeat ??= setInterval(() => {
      if (++missed > HEARTBEATS) {
        missed = 0;
        this.stop(died(`it did not answer for ${this.#unresponsiveMs / 1000} s`));
      }
      this.#life?.thread
        .then(({ channel }) => channel.call("ping", []))
        .then(
          () => (missed = 0),
          () => undefined,
        );
    }, this.#unresponsiveMs / HEARTBEATS);
  }
}

function died(reason: string): Error {
  return new Error(`The advisor's worker stopped: ${reason}. The next call restarts it with the statistics reloaded.`);
}
