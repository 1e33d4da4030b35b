import { compare } from "../endpoint/cli/compare.js";
import { entailment } from "../endpoint/cli/entailment.js";
import { serve } from "../endpoint/cli/serve.js";
import { template } from "../endpoint/cli/template.js";
import { tune } from "../endpoint/cli/tune.js";
import { verify } from "../endpoint/cli/verify.js";
import { federate } from "../federation/command.js";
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
  ["compare", compare],
  ["tune", tune],
  ["verify", verify],
  ["template", template],
  ["entailment", entailment],
  ["serve", serve],
  ["federate", federate],
  ["page", page],
  ["rules", rules],
]);
