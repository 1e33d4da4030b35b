import { type CreateGlue, type FileContents, isTrap, type Session, type StoredFile } from "./bindings.js";

/** An advisor's statistics, by id. */
export type Files = Map<number, StoredFile>;

/** One instance of a module, from its start until it traps. */
interface Instance<Bound> {
  session: Bound;
  loaded: Set<number>;
  /** How to reject each asynchronous call in progress. */
  pending: Set<(error: Error) => void>;
  panic?: string;
}

let lastId = 0;

/**
 * Runs calls in an instance of a module that holds exactly `files`. After a trap it starts a new instance and loads
 * them again. So it does when one is removed, which also gives memory back, as an instance never does.
 */
export class Runner<Bound extends Session = Session> {
  readonly #module: WebAssembly.Module;
  readonly #createGlue: CreateGlue<Bound>;
  readonly #files: Files;
  #instance: Instance<Bound> | undefined;

  constructor(module: WebAssembly.Module, createGlue: CreateGlue<Bound>, files: Files) {
    this.#module = module;
    this.#createGlue = createGlue;
    this.#files = files;
    this.#instance = this.#start();
  }

  call<T>(work: (session: Bound, instance: Instance<Bound>) => T): T {
    for (const id of this.#instance?.loaded ?? []) if (!this.#files.has(id)) this.#instance = undefined;
    const instance = (this.#instance ??= this.#start());
    try {
      for (const [id, file] of this.#files) if (!instance.loaded.has(id)) loadInto(instance, id, file);
      return work(instance.session, instance);
    } catch (error) {
      throw isTrap(error) ? this.#abandon(instance, error) : error;
    }
  }

  callAsync<T>(work: (session: Bound) => Promise<T>): Promise<T> {
    return new Promise((resolve, reject) =>
      this.call((session, { pending }) => {
        void work(session)
          .then(resolve, reject)
          .finally(() => pending.delete(reject));
        pending.add(reject);
      }),
    );
  }

  /** Adds to `files`, if the file can be read. */
  load(file: StoredFile): FileContents & { id: number } {
    const id = ++lastId;
    const contents = this.call((_, instance) => loadInto(instance, id, file));
    this.#files.set(id, file);
    return { ...contents, id };
  }

  #start(): Instance<Bound> {
    const glue = this.#createGlue((task) =>
      queueMicrotask(() => {
        try {
          task();
        } catch (error) {
          this.#abandon(instance, error);
        }
      }),
    );
    glue.initSync({ module: this.#module });
    const session = new glue.Session((message) => (instance.panic = message));
    const instance: Instance<Bound> = { session, loaded: new Set(), pending: new Set() };
    return instance;
  }

  #abandon(instance: Instance<Bound>, cause: unknown): Error {
    if (this.#instance === instance) this.#instance = undefined;
    // An allocation that fails traps without a panic.
    const reason = instance.panic ?? (String(cause).includes("unreachable") ? "out of memory" : String(cause));
    const error = new Error(`The advisor failed (${reason}). It restarts with the statistics reloaded.`, { cause });
    for (const reject of instance.pending) reject(error);
    return error;
  }
}

function loadInto({ session, loaded }: Instance<Session>, id: number, file: StoredFile): FileContents {
  const contents = session.load(file.content, file.name, file.endpoint);
  loaded.add(id);
  return contents;
}
