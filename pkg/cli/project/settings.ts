// Lays the flags over the project file.
import { type Advisor, createAdvisor } from "../../advisor.js";
import type { AnalyzeOptions } from "../../report.js";
import { type ANALYSIS_OPTIONS, analyzeOptions, openAdvisor } from "../analysis.js";
import { type Command, UsageError, type Values } from "../command.js";
import { findProjectFile, type Project, readProject } from "./file.js";
import { prefixesOf } from "./options.js";

export type Flags = Values<typeof ANALYSIS_OPTIONS>;

export interface FileSettings {
  /** With the statistics loaded. */
  advisor: Advisor;
  options: AnalyzeOptions;
}

/** The settings of each file, for a command that works on many. */
export class Settings {
  readonly #flags: Flags;
  /** By the path of the project file, which is empty where there is none. */
  readonly #byProject = new Map<string, Promise<FileSettings>>();
  readonly #byStatistics = new Map<string, Promise<Advisor>>();

  private constructor(flags: Flags) {
    this.#flags = flags;
  }

  /** Throws at once for what is wrong with the flags themselves. */
  static async open(flags: Flags): Promise<Settings> {
    const settings = new Settings(flags);
    prefixesOf(flags.prefix);
    if (flags.stats) await settings.#advisorWith(flags.stats);
    if (flags.project !== undefined) await settings.for(flags.project);
    return settings;
  }

  async for(path: string): Promise<FileSettings> {
    const file = await projectFileOf(this.#flags, path);
    return remembered(this.#byProject, file ?? "", async () => {
      const values = file === undefined ? this.#flags : overlay(this.#flags, await openProject(file));
      return { advisor: await this.#advisorWith(values.stats ?? []), options: analyzeOptions(values) };
    });
  }

  #advisorWith(statistics: string[]): Promise<Advisor> {
    return remembered(this.#byStatistics, JSON.stringify(statistics), () => openAdvisor(statistics));
  }
}

/** The values of a command's options, with what the project of its first file has for them. */
export async function withProjectValues(command: Command, flags: Flags, positionals: string[]): Promise<Flags> {
  if (command.hasSettingsPerFile || !("project" in command.options)) return flags;
  return underProjectOf(flags, [positionals[0] ?? "-"]);
}

/** The flags over the project of the first of the paths that has one. */
export async function underProjectOf(flags: Flags, paths: string[]): Promise<Flags> {
  for (const path of paths) {
    const file = await projectFileOf(flags, path);
    if (file !== undefined) return overlay(flags, await openProject(file));
  }
  return flags;
}

export async function projectFileOf(flags: Flags, path: string): Promise<string | undefined> {
  if (!flags["no-project"]) return flags.project ?? findProjectFile(path);
  if (flags.project !== undefined) throw new UsageError("--project and --no-project exclude each other");
  return undefined;
}

export async function openProject(file: string): Promise<Project> {
  const rules = (await createAdvisor()).rules().map(({ name }) => name);
  return readProject(file, [...rules, "vendor-syntax"]);
}

/** A flag replaces its setting, except that disabled rules and prefixes add up. */
export function overlay(flags: Flags, project: Project): Flags {
  return {
    ...flags,
    engine: flags.engine ?? project.engine,
    dialect: flags.dialect ?? project.dialect,
    stats: flags.stats ?? project.stats,
    "union-default-graph": flags["union-default-graph"] ?? project.unionDefaultGraph,
    disable: [...project.disable, ...(flags.disable ?? [])],
    prefix: [...Object.entries(project.prefixes).map((pair) => pair.join("=")), ...(flags.prefix ?? [])],
  };
}

function remembered<Value>(cache: Map<string, Value>, key: string, make: () => Value): Value {
  const value = cache.get(key) ?? make();
  cache.set(key, value);
  return value;
}
