// The project file: where it is, and what it may say.
import { dirname, join, resolve } from "node:path";
import { type Node, type ParseError, parseTree, printParseErrorCode } from "jsonc-parser";
import { Lines } from "../../lines.js";
import { type AnalyzeOptions, ENGINES } from "../../report.js";
import { nearestName } from "../../spelling.js";
import { readQuery, statOf } from "../files.js";
import { problemWithPrefix } from "./options.js";

export const PROJECT_FILE = "sparql-advisor.json";
const FORMAT_VERSION = 1;
const SETTINGS = ["version", "engine", "dialect", "stats", "prefixes", "disable", "unionDefaultGraph"];

export interface Project extends Pick<AnalyzeOptions, "engine" | "dialect" | "unionDefaultGraph"> {
  path: string;
  /** Absolute paths. */
  stats: string[];
  prefixes: Record<string, string>;
  disable: string[];
}

/** Its message starts with the file, the line and the column. */
export class ProjectError extends Error {}

/** The nearest project file in the folder of `path` or above it. Standard input, `-`, is in the working folder. */
export async function findProjectFile(path: string): Promise<string | undefined> {
  for (let folder = resolve(path); ; folder = dirname(folder)) {
    const candidate = join(folder, PROJECT_FILE);
    if (await statOf(candidate)) return candidate;
    if (dirname(folder) === folder) return undefined;
  }
}

/** `rules` are the names that may be disabled. */
export async function readProject(path: string, rules: readonly string[]): Promise<Project> {
  const source = new Source(path, (await readQuery(path)).text);
  const root = source.parse();
  const settings = source.entries(root, "the file");
  const version = settings.find(([key]) => key.value === "version")?.[1];
  if (!version) throw source.error(root, `it needs "version": ${FORMAT_VERSION}`);
  if (version.value !== FORMAT_VERSION) {
    throw source.error(version, `this release of sparql-advisor reads only version ${FORMAT_VERSION} of the file`);
  }
  const project: Project = { path, stats: [], prefixes: {}, disable: [] };
  for (const [key, value] of settings) {
    switch (source.choice(key, "a setting", SETTINGS)) {
      case "engine":
        project.engine = source.choice(value, "an engine", ENGINES);
        break;
      case "dialect":
        project.dialect = source.choice(value, "a dialect", ["vendor", "standard"] as const);
        break;
      case "unionDefaultGraph":
        if (value.type !== "boolean") throw source.error(value, "unionDefaultGraph must be true or false");
        project.unionDefaultGraph = value.value === true;
        break;
      case "disable":
        project.disable = listed(value).map((rule) => source.choice(rule, "a rule", rules));
        break;
      case "prefixes":
        project.prefixes = Object.fromEntries(source.entries(value, "prefixes").map((pair) => prefixOf(source, pair)));
        break;
      case "stats":
        for (const file of listed(value)) project.stats.push(await statisticsOf(source, file));
    }
  }
  return project;
}

/** One value may stand for a list of one. */
function listed(node: Node): Node[] {
  return node.type === "array" ? (node.children ?? []) : [node];
}

function prefixOf(source: Source, [key, value]: Entry): [string, string] {
  const [name, namespace] = [source.string(key, "a prefix"), source.string(value, "a namespace")];
  const problem = problemWithPrefix(name, namespace);
  if (problem) throw source.error(key, problem);
  return [name, namespace];
}

async function statisticsOf(source: Source, node: Node): Promise<string> {
  const path = resolve(dirname(source.path), source.string(node, "a file of statistics"));
  if (!(await statOf(path))?.isFile()) throw source.error(node, `there is no file ${path}`);
  return path;
}

type Entry = [key: Node, value: Node];

/** JSON with comments, whose every error has its place. */
class Source {
  readonly path: string;
  readonly #text: string;

  constructor(path: string, text: string) {
    this.path = path;
    this.#text = text;
  }

  parse(): Node {
    const errors: ParseError[] = [];
    const root = parseTree(this.#text, errors, { allowTrailingComma: true });
    const [first] = errors;
    if (root && !first) return root;
    const words = first ? printParseErrorCode(first.error).replace(/\B[A-Z]/g, " $&") : "it is empty";
    throw this.error(first ?? { offset: 0 }, `this is not JSON: ${words.toLowerCase()}`);
  }

  error({ offset }: { offset: number }, message: string): ProjectError {
    const { line, column } = new Lines(this.#text).position(offset);
    return new ProjectError(`${this.path}:${line}:${column}: ${message}`);
  }

  entries(node: Node, what: string): Entry[] {
    if (node.type !== "object") throw this.error(node, `${what} must be an object, between { and }`);
    const entries = (node.children ?? []).map(({ children }) => children as Entry);
    const seen = new Set<unknown>();
    for (const [key] of entries) {
      if (seen.has(key.value)) throw this.error(key, `“${String(key.value)}” is given twice`);
      seen.add(key.value);
    }
    return entries;
  }

  string(node: Node, what: string): string {
    if (node.type !== "string") throw this.error(node, `expected ${what}, as a string`);
    return node.value as string;
  }

  choice<Choice extends string>(node: Node, what: string, choices: readonly Choice[]): Choice {
    const text = this.string(node, what);
    const choice = choices.find((candidate) => candidate === text);
    if (choice !== undefined) return choice;
    const meant = nearestName(text, choices);
    throw this.error(
      node,
      `“${text}” is not ${what}; ${meant ? `did you mean “${meant}”?` : `they are ${choices.join(", ")}`}`,
    );
  }
}
