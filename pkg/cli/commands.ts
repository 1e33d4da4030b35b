import type { Command } from "./command.js";
import { check } from "./commands/check.js";
import { compare } from "./commands/compare.js";
import { entailment } from "./commands/entailment.js";
import { explain } from "./commands/explain.js";
import { federate } from "./commands/federate.js";
import { fix } from "./commands/fix.js";
import { format } from "./commands/format.js";
import { learn } from "./commands/learn.js";
import { lsp } from "./commands/lsp.js";
import { page } from "./commands/page.js";
import { port } from "./commands/port.js";
import { rules } from "./commands/rules.js";
import { serve } from "./commands/serve.js";
import { stats } from "./commands/stats.js";
import { template } from "./commands/template.js";
import { tune } from "./commands/tune.js";
import { verify } from "./commands/verify.js";
import { workload } from "./commands/workload.js";

/** In the order that `--help` lists them. */
export const COMMANDS = new Map<string, Command>([
  ["check", check],
  ["fix", fix],
  ["format", format],
  ["port", port],
  ["stats", stats],
  ["compare", compare],
  ["explain", explain],
  ["tune", tune],
  ["verify", verify],
  ["template", template],
  ["workload", workload],
  ["entailment", entailment],
  ["learn", learn],
  ["serve", serve],
  ["federate", federate],
  ["page", page],
  ["lsp", lsp],
  ["rules", rules],
]);
