import { computed, signal } from "@preact/signals";
import type { Progress } from "sparql-advisor";
import { Cancelled } from "./cancelled.js";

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
    return await work({
      signal: abort.signal,
      onProgress: (progress) => job.peek()?.cancel === cancel && (job.value = { ...progress, cancel }),
    });
  } catch (error) {
    throw abort.signal.aborted ? new Cancelled() : error;
  } finally {
    job.value = undefined;
  }
}
