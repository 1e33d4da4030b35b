// `stats --endpoint URL`.
import { readFile, rm } from "node:fs/promises";
import { createAdvisor } from "../advisor.js";
import type { HarvestState } from "../endpoint/types.js";
import { type ExitStatus, positiveNumber, UsageError, type Values } from "./command.js";
import {
  attended,
  CONNECTION_OPTIONS,
  endpointOf,
  milliseconds,
  reportTrouble,
  type URL_OPTION,
} from "./connection.js";
import { readQuery, statOf, writeAtomically } from "./files.js";
import { inform, printDocument } from "./terminal.js";

export const HARVEST_OPTIONS = {
  query: { value: "FILE", help: "Count only this query's classes and properties on the endpoint" },
  count: { help: "Count even if the endpoint publishes statistics" },
  fingerprints: { help: "Fetch the endpoint's subjects and keep a hash of each, by which `federate` plans better" },
  budget: { value: "SECONDS", help: "For the endpoint's counting. Default: 600" },
  "max-requests": { value: "N", help: "For the endpoint's counting. Default: 2000" },
  resume: { help: "Go on with a partial harvest into the same FILE" },
  ...CONNECTION_OPTIONS,
} as const;

export async function harvestStatistics(
  values: Values<typeof HARVEST_OPTIONS & typeof URL_OPTION>,
  output: string,
): Promise<ExitStatus> {
  // A device such as /dev/stdout has no folder to keep anything in.
  const isFile = output !== "-" && ((await statOf(output))?.isFile() ?? true);
  const statePath = `${output}.resume.json`;
  if (values.resume && !isFile) throw new UsageError("--resume needs the -o FILE of the harvest to go on with");
  const request = {
    endpoint: endpointOf(values),
    query: values.query === undefined ? undefined : (await readQuery(values.query)).text,
    published: values.count ? false : undefined,
    fingerprints: values.fingerprints,
    budgetMs: milliseconds("budget", values.budget),
    maxRequests: positiveNumber("max-requests", values["max-requests"], "whole number"),
    resume: values.resume ? await readState(statePath) : undefined,
  };
  const advisor = await createAdvisor();
  const result = await attended((control) => advisor.harvest(request, control));
  if (output === "-") printDocument(result.statistics);
  else await writeAtomically(output, result.statistics);
  if (isFile)
    await (result.resume ? writeAtomically(statePath, JSON.stringify(result.resume)) : rm(statePath, { force: true }));
  const wasStopped = reportTrouble(result);
  inform(result.summary, isFile ? ` Wrote ${output}.` : "");
  if (result.resume && isFile) inform("To go on, run the same command with --resume.");
  return wasStopped ? 2 : 0;
}

async function readState(path: string): Promise<HarvestState> {
  try {
    return JSON.parse(await readFile(path, "utf8")) as HarvestState;
  } catch (cause) {
    throw new Error(`${path} is missing or damaged, so there is nothing to resume. Run without --resume.`, { cause });
  }
}
