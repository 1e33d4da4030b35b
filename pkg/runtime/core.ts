import createGlue from "../wasm/core.js";
import { type FileContents, isTrap, type Session, type StoredFile } from "./bindings.js";

/** One instance of the module, from its start until it traps. */
interface Instance {
  session: Session;
  /** How to reject each asynchronous call in progress. */
  pending: Set<(error: Error) => void>;
  panic?: string;
}

/** The core module and the statistics in it. After a trap, the next call starts a new instance and loads them again. */
export class Core {
  readonly #module: WebAssembly.Module;
  readonly #files = new Map<number, StoredFile>();
  #instance: Instance | undefined;
  #lastId = 0;

  constructor(module: WebAssembly.Module) {
    this.#module = module;
    this.#instance = this.#start();
  }

  call<T>(work: (session: Session) => T): T {
    const instance = (this.#instance ??= this.#start());
    try {
      return work(instance.session);
    } catch (error) {
      throw isTrap(error) ? this.#abandon(instance, error) : error;
    }
  }

  callAsync<T>(work: (session: Session) => Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      const { pending } = (this.#instance ??= this.#start());
      const result = this.call(work);
      pending.add(reject);
      void result.then(resolve, reject).finally(() => pending.delete(reject));
    });
  }

  load(file: StoredFile): FileContents & { id: number } {
    const contents = this.call((session) => session.load(file.content, file.name, file.endpoint));
    this.#files.set(++this.#lastId, file);
    return { ...contents, id: this.#lastId };
  }

  /** Removes one file's statistics, or all. A new instance also gives back their memory, which a module never does. */
  remove(id?: number): void {
    if (id === undefined) this.#files.clear();
    else if (!this.#files.delete(id)) return;
    this.#instance = undefined;
  }

  #start(): Instance {
    const glue = createGlue((task) =>
      queueMicrotask(() => {
        try {
          task();
        } catch (error) {
          this.#abandon(instance, error);
        }
      }),
    );
    glue.initSync({ module: this.#module });
    const instance: Instance = { session: new glue.Session((message) => (instance.panic = message)), pending: new Set() };
    for (const { content, name, endpoint } of this.#files.values()) instance.session.load(content, name, endpoint);
    return instance;
  }

  #abandon(instance: Instance, cause: unknown): Error {
    if (this.#instance === instance) this.#instance = undefined;
    const reason = instance.panic ?? (String(cause).includes("unreachable") ? "out of memory" : String(cause));
    const error = new Error(`The advisor failed (${reason}). It has restarted with the statistics reloaded.`, { cause });
    for (const reject of instance.pending) reject(error);
    return error;
  }
}
