// Tells of options that a method does not have. They are no error, since programs may pass more than is needed.
import type { Names, Signature } from "./option-names.js";
import { nearestName } from "./spelling.js";

type Method = (...args: unknown[]) => unknown;

const warned = new Set<string>();

/** The same methods, which remark on unknown options in their result or, where it has no place for that, on the console. */
export function withOptionRemarks<Methods extends object>(
  methods: Methods,
  signatures: Record<string, Signature>,
): Methods {
  const wrapped = Object.entries(signatures).map(([name, signature]) => [
    name,
    remarking(Reflect.get(methods, name) as Method, signature),
  ]);
  return { ...methods, ...(Object.fromEntries(wrapped) as Partial<Methods>) };
}

function remarking(method: Method, { args: namesByArgument, remarks: field }: Signature): Method {
  return (...args) => {
    const remarks = [
      ...new Set(namesByArgument.flatMap((names, index) => (names ? unknownOptions(args[index], names) : []))),
    ];
    if (remarks.length === 0) return method(...args);
    const succeed = (result: unknown): unknown => {
      if (field) (result as Record<typeof field, string[]>)[field].unshift(...remarks);
      else warnOnce(remarks);
      return result;
    };
    // The misspelt option may be the very cause of the failure.
    const fail = (error: unknown): never => {
      warnOnce(remarks);
      throw error;
    };
    try {
      const result = method(...args);
      return result instanceof Promise ? result.then(succeed, fail) : succeed(result);
    } catch (error) {
      return fail(error);
    }
  };
}

/** A sentence for each name that is set in `given`, or in its elements, and is not among `names`. */
export function unknownOptions(given: unknown, names: Names, path = ""): string[] {
  if (Array.isArray(given)) return given.flatMap((element) => unknownOptions(element, names, path));
  if (typeof given !== "object" || given === null) return [];
  return Object.entries(given).flatMap(([name, value]) => {
    const known = Object.hasOwn(names, name) ? names[name] : undefined;
    if (known === true || value === undefined) return [];
    if (known) return unknownOptions(value, known, `${path}${name}.`);
    const meant = meantName(name, names);
    return `There is no option \`${path}${name}\`, so it was ignored.${meant ? ` Did you mean \`${path}${meant}\`?` : ""}`;
  });
}

/** A name may also stand one level too high, as `engine` does for `options.engine`. */
function meantName(name: string, names: Names): string | undefined {
  const within = Object.entries(names).flatMap(([outer, inner]) => {
    const meant = inner === true ? undefined : nearestName(name, Object.keys(inner));
    return meant ? `${outer}.${meant}` : [];
  });
  return nearestName(name, Object.keys(names)) ?? within[0];
}

export function warnOnce(remarks: string[]): void {
  for (const remark of remarks) {
    if (!warned.has(remark)) console.warn(`sparql-advisor: ${remark}`);
    warned.add(remark);
  }
}
