// What `port` takes and gives.
import type { AnalyzeOptions, Engine } from "./generated.js";
import { ENGINES } from "./report.js";

export type { PortRemark, PortResult } from "./generated.js";

export type PortTarget = "standard" | Engine;

export const PORT_TARGETS = ["standard", ...ENGINES] as const satisfies readonly PortTarget[];

/** `engine` is the store that the query was written for. Without it, the query's own syntax and prefixes tell. */
export interface PortOptions extends AnalyzeOptions {
  to: PortTarget;
  /** What `[AUTO_LANGUAGE]` stands for. Without it, the placeholder is left out, or taken for `en` where it is alone. */
  language?: string;
}

/** The target as the module takes it. */
export function destinationOf(options: PortOptions | undefined): { store?: Engine; language?: string } {
  if (!options || !PORT_TARGETS.includes(options.to)) {
    throw new TypeError(`The option \`to\` must be one of ${PORT_TARGETS.join(", ")}.`);
  }
  return { store: options.to === "standard" ? undefined : options.to, language: options.language };
}
