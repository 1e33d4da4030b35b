import { createWorkerAdvisor, type WorkerAdvisor } from "sparql-advisor/worker";

/** Answers the editor. */
export const advisor = lazyAdvisor();
/** Runs jobs, in a worker of its own, so that typing neither waits for a dump nor disturbs a timing. */
export const runner = lazyAdvisor();

/** Starts at its first call, so that the page need not wait for it. A failed start is tried again by the next. */
function lazyAdvisor(): WorkerAdvisor {
  let starting: Promise<WorkerAdvisor> | undefined;
  const started = (): Promise<WorkerAdvisor> =>
    (starting ??= createWorkerAdvisor().catch((error: unknown) => {
      starting = undefined;
      throw error;
    }));
  return new Proxy({} as WorkerAdvisor, {
    get(_, method: keyof WorkerAdvisor | "then") {
      // `await` must not take the advisor for a promise.
      if (method === "then") return undefined;
      return async (...args: unknown[]): Promise<unknown> => Reflect.apply((await started())[method], undefined, args);
    },
  });
}
