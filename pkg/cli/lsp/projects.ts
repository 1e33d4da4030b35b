// Each document's settings, which follow the project file and the statistics as they change on disk.
import { type Advisor, createAdvisor } from "../../advisor.js";
import { messageOf } from "../../runtime/platform.js";
import { analyzeOptions, openAdvisor } from "../analysis.js";
import { statOf } from "../files.js";
import { type FileSettings, type Flags, openProject, overlay, projectFileOf } from "../project/settings.js";

export class Projects {
  readonly #flags: Flags;
  readonly #complain: (message: string) => void;
  /** Both by the path of the project file, which is empty where there is none. */
  readonly #values = new FileCache<Flags>();
  readonly #advisors = new FileCache<Advisor>();

  /** `complain` hears once of each broken file. The work goes on without that file. */
  constructor(flags: Flags, complain: (message: string) => void) {
    this.#flags = flags;
    this.#complain = complain;
  }

  async settingsFor(path: string): Promise<FileSettings> {
    const file = await projectFileOf(this.#flags, path);
    const values = file === undefined ? this.#flags : await this.#values.get(file, [file], () => this.#read(file));
    const { stats = [] } = values;
    const advisor = await this.#advisors.get(file ?? "", stats, () => this.#load(stats));
    return { advisor, options: analyzeOptions(values) };
  }

  async #read(file: string): Promise<Flags> {
    try {
      return overlay(this.#flags, await openProject(file));
    } catch (error) {
      this.#complain(`${messageOf(error)} (The project file is ignored until it is saved again.)`);
      return this.#flags;
    }
  }

  async #load(stats: string[]): Promise<Advisor> {
    try {
      return await openAdvisor(stats);
    } catch (error) {
      this.#complain(`${messageOf(error)} (No statistics are used until that changes.)`);
      return createAdvisor();
    }
  }
}

/** Values that are made from files, and made again when one of those has changed. */
class FileCache<Value> {
  readonly #entries = new Map<string, { stamp: string; value: Promise<Value> }>();

  async get(key: string, files: string[], make: () => Promise<Value>): Promise<Value> {
    const states = await Promise.all(files.map(statOf));
    const stamp = JSON.stringify([files, states.map((state) => [state?.mtimeMs, state?.size, state?.ino])]);
    const known = this.#entries.get(key);
    const entry = known?.stamp === stamp ? known : { stamp, value: make() };
    this.#entries.set(key, entry);
    return entry.value;
  }
}
