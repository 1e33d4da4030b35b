import { check } from "./check.js";
import type { Command } from "./command.js";
import { fix } from "./fix.js";
import { format } from "./format.js";
import { page } from "./page.js";
import { rules } from "./rules.js";
import { stats } from "./stats.js";

/** In the order that `--help` lists them. */
export const COMMANDS = new Map<string, Command>([
  ["check", check],
  ["fix", fix],
  ["format", format],
  ["stats", stats],
  ["page", page],
  ["rules", rules],
]);
