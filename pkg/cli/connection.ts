// What the commands that talk to an endpoint share: its options, progress, Ctrl-C and warnings.
import type { Control, Endpoint, Failure } from "../endpoint/types.js";
import { positiveNumber, UsageError, type Values } from "./command.js";
import { showProgress, warn } from "./terminal.js";

export const CREDENTIAL_OPTIONS = {
  user: {
    value: "NAME",
    help: "For Basic or Digest authentication, with the password in SPARQL_PASSWORD. A token goes in SPARQL_TOKEN",
  },
  header: { value: "LINE", multiple: true, help: "Send `Name: value`. Secret ones go in SPARQL_HEADERS, one a line" },
  contact: { value: "ADDRESS", help: "Your e-mail address or URL, for the User-Agent. Default: SPARQL_CONTACT" },
} as const;

/** All but the URL. */
export const CONNECTION_OPTIONS = {
  ...CREDENTIAL_OPTIONS,
  timeout: { value: "SECONDS", help: "For one request. Default: 60" },
  method: { value: "NAME", choices: ["GET", "POST"], help: "Default: POST, or GET if that is refused" },
  "default-graph": { value: "IRI", multiple: true, help: "Send as default-graph-uri" },
  "named-graph": { value: "IRI", multiple: true, help: "Send as named-graph-uri" },
} as const;

export const URL_OPTION = { endpoint: { value: "URL", help: "The SPARQL endpoint" } } as const;

export const REPORT_OPTIONS = {
  ...URL_OPTION,
  ...CONNECTION_OPTIONS,
  format: { value: "NAME", choices: ["text", "json"], help: "Default: text" },
} as const;

export function endpointOf(values: Values<typeof URL_OPTION & typeof CONNECTION_OPTIONS>): Endpoint {
  if (values.endpoint === undefined) throw new UsageError("give --endpoint URL");
  return {
    url: values.endpoint,
    method: values.method,
    defaultGraphs: values["default-graph"],
    namedGraphs: values["named-graph"],
    timeoutMs: milliseconds("timeout", values.timeout),
    auth: credentials(values.user),
    headers: headersOf([
      ...(process.env.SPARQL_HEADERS ?? "").split(/\r?\n/).filter(Boolean),
      ...(values.header ?? []),
    ]),
    contact: values.contact ?? process.env.SPARQL_CONTACT,
  };
}

/** Secrets come from the environment, since arguments show in the process list and the shell's history. */
function credentials(user: string | undefined): Endpoint["auth"] {
  const { SPARQL_PASSWORD: password, SPARQL_TOKEN: token } = process.env;
  if (user === undefined) return token ? { token } : undefined;
  if (password === undefined)
    throw new UsageError("--user needs the password in the environment variable SPARQL_PASSWORD");
  return { user, password };
}

/** Of two with one name, the later holds. */
function headersOf(lines: string[]): Endpoint["headers"] {
  const headers = lines.map((line): [string, string] => {
    const colon = line.indexOf(":");
    // The line may be a secret, so it is not quoted.
    if (colon < 1) throw new UsageError("a header is written as `Name: value`, in quotes");
    return [line.slice(0, colon).trim().toLowerCase(), line.slice(colon + 1).trim()];
  });
  return Object.fromEntries(headers);
}

export function milliseconds(option: string, seconds: string | undefined): number | undefined {
  const number = positiveNumber(option, seconds);
  return number && number * 1000;
}

/** Shows progress, and lets the first Ctrl-C stop the work so that what it has found is still reported. */
export async function attended<Result>(work: (control: Control) => Promise<Result>): Promise<Result> {
  const controller = new AbortController();
  const cancel = (): void => controller.abort();
  process.once("SIGINT", cancel);
  try {
    return await work({ signal: controller.signal, onProgress: ({ message }) => showProgress(message) });
  } finally {
    process.off("SIGINT", cancel);
    showProgress("");
  }
}

/** Prints a result's warnings, and tells whether something other than its budget ended it. */
export function reportTrouble({ warnings = [], stopped }: { warnings?: string[]; stopped?: Failure }): boolean {
  warnings.forEach(warn);
  if (stopped) warn(`Stopped early: ${stopped.message}`);
  return stopped !== undefined && stopped.kind !== "budget";
}
