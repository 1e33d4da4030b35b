import type { Tuning } from "../endpoint/types.js";
import type { Settings } from "./knowledge.js";

const MOST_KEPT = 8;

/** The latest results of Tune, each for the texts that it timed and the settings that it ran under. */
export class Tunings {
  #newestFirst: { settings: string; tuning: Tuning }[] = [];

  add(settings: Settings, tuning: Tuning): void {
    this.#newestFirst = [{ settings: JSON.stringify(settings), tuning }, ...this.#newestFirst].slice(0, MOST_KEPT);
  }

  find(settings: Settings, query: string): Tuning | undefined {
    const key = JSON.stringify(settings);
    return this.#newestFirst.find(
      ({ settings, tuning }) => settings === key && [tuning.original.query, tuning.best.query].includes(query),
    )?.tuning;
  }
}
