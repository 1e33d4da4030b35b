import { batch } from "@preact/signals";
import { decodeText, type LoadProgress } from "sparql-advisor";
import { runner } from "../state/advisor.js";
import { Cancelled } from "../state/cancelled.js";
import { type JobControl, runJob } from "../state/jobs.js";
import { notify } from "../state/notices.js";
import { SAMPLE_ID } from "../state/sample.js";
import { chooseTarget, createSource, findSource, setSourceUsed } from "../state/sources.js";
import { activeTab, ENDPOINT, findTab, openTab } from "../state/tabs.js";
import { formatCount, messageOf } from "../ui/format.js";

const QUERY_FILE = /\.(rq|sparql)$/i;
const LARGEST_QUERY_MIB = 32;

export function chooseFiles(): void {
  document.querySelector<HTMLInputElement>("input[type=file]")?.click();
}

/** Queries open in tabs. Statistics, schemas and dumps go to the active tab. One bad file does not stop the others. */
export async function openFiles(files: File[]): Promise<void> {
  for (const file of files) {
    try {
      if (QUERY_FILE.test(file.name)) await openQuery(file);
      else await runJob(`Reading ${file.name}…`, (job) => addStatistics(file, job));
    } catch (error) {
      if (error instanceof Cancelled) return;
      const message = messageOf(error);
      notify(message.includes(file.name) ? message : `${file.name}: ${message}`, "error");
    }
  }
}

async function openQuery(file: File): Promise<void> {
  if (file.size > LARGEST_QUERY_MIB * 2 ** 20)
    throw new Error(`it is larger than the limit of ${LARGEST_QUERY_MIB} MiB for a query file.`);
  const { text } = decodeText(new Uint8Array(await file.arrayBuffer()));
  openTab({ name: file.name.replace(QUERY_FILE, ""), query: text });
}

async function addStatistics(file: File, job: JobControl): Promise<void> {
  const tabId = activeTab.peek().id;
  const onProgress = ({ bytes, triples }: LoadProgress): void =>
    job.onProgress({
      message: `Counting ${file.name}: ${formatCount(triples, "triple")}`,
      fraction: bytes / file.size,
    });
  // Loading checks the file and profiles a dump. The tab's choice of sources then decides what stays loaded.
  const {
    id: loadedId,
    profiled,
    datasets,
    warnings,
    content,
  } = await runner.loadStatistics(file, { signal: job.signal, onProgress, fingerprints: true });
  await runner.removeStatistics(loadedId);
  const statistics = new Blob([content as Uint8Array<ArrayBuffer>]);
  const origin = profiled ? "dump" : datasets.length > 0 ? "file" : "schema";
  const source = createSource({ name: file.name, origin, statistics, warnings, dump: profiled ? file : undefined });
  const tab = findTab(tabId);
  if (!tab) return;
  batch(() => {
    const hasEndpoint = tab.target === ENDPOINT && tab.endpoint.url !== "";
    if (profiled && !hasEndpoint) return chooseTarget(source.id, tabId);
    if (origin === "file" && tab.target === SAMPLE_ID) chooseTarget(ENDPOINT, tabId);
    // A file of the same name is taken for a newer version of it.
    for (const id of tab.statistics) if (findSource(id)?.name === file.name) setSourceUsed(id, false, tabId);
    setSourceUsed(source.id, true, tabId);
  });
  const remarks = warnings.length > 0 ? ` See Statistics for ${formatCount(warnings.length, "remark")}.` : "";
  notify(`${profiled ? "Counted" : "Loaded"} ${file.name}.${remarks}`);
}
