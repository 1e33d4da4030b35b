// The flags that go with the project file.
import { UsageError } from "../command.js";

export const PROJECT_OPTIONS = {
  prefix: { value: "NAME=IRI", multiple: true, help: "A prefix that your program declares for its queries" },
  project: { value: "FILE", help: "The project file. Default: the nearest sparql-advisor.json" },
  "no-project": { help: "Read no project file" },
} as const;

/** The values of `--prefix`. Of two with one name, the later holds. */
export function prefixesOf(values: string[] = []): Record<string, string> {
  const pairs = values.map((value): [string, string] => {
    const [, name = "", namespace = ""] = /^([^=]*)=(.*)$/s.exec(value) ?? [];
    const problem = value.includes("=") ? problemWithPrefix(name, namespace) : `“${value}” is not NAME=IRI`;
    if (problem) throw new UsageError(`--prefix: ${problem}`);
    return [name, namespace];
  });
  return Object.fromEntries(pairs);
}

export function problemWithPrefix(name: string, namespace: string): string | undefined {
  if (!/^(\p{L}[\p{L}\p{M}\p{N}_.·-]*(?<!\.))?$/u.test(name)) {
    return `“${name}” is not a prefix, such as “ex” without its colon`;
  }
  if (!/^[a-z][a-z\d+.-]*:[^\p{Cc} <>"{}|^`\\]*$/iu.test(namespace)) {
    return `the namespace of “${name}” must be a whole IRI, without < and >`;
  }
  return undefined;
}
