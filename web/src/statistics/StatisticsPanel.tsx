import type { JSX } from "preact";
import type { DatasetSummary } from "sparql-advisor";
import { advisor } from "../state/advisor.js";
import { isBusy } from "../state/jobs.js";
import { SAMPLE_ID } from "../state/sample.js";
import { removeSource, setSourceUsed, type Source, sources } from "../state/sources.js";
import { endpointsDescribed, isOfOtherGraphs, loadedStatistics } from "../state/statistics.js";
import { activeTab, ENDPOINT } from "../state/tabs.js";
import { download } from "../ui/download.js";
import { formatCount } from "../ui/format.js";
import { Icon, IconButton } from "../ui/Icon.js";
import { Menu } from "../ui/Menu.js";
import { Badge, Checkbox, Prose } from "../ui/parts.js";
import { useAsync } from "../ui/useAsync.js";
import { Browser } from "./Browser.js";
import { EntailmentProbe, probeEntailment } from "./EntailmentProbe.js";
import { chooseFiles } from "./files.js";
import { harvest } from "./harvest.js";

const ORIGINS: Record<Source["origin"], string> = {
  file: "statistics",
  schema: "schema",
  dump: "dump",
  harvest: "harvested",
};

async function summarize(): Promise<DatasetSummary[]> {
  const endpoints = endpointsDescribed.peek();
  const summaries = await Promise.all(
    (endpoints.length > 1 ? endpoints : [undefined]).map((url) => advisor.summarize(url)),
  );
  return summaries.filter((summary) => summary !== undefined);
}

export function StatisticsPanel(): JSX.Element {
  const { value: datasets } = useAsync(async () => loadedStatistics.peek() && summarize(), [loadedStatistics.value]);
  const { target, endpoint, query, statistics } = activeTab.value;
  const harvests = [
    { label: "Quick", hint: "Count only the classes and properties of this query", choose: () => harvest({ query }) },
    { label: "Full", hint: "Take the VoID that it publishes, else count everything", choose: () => harvest({}) },
    {
      label: "Full, counted afresh",
      hint: "Up to 2,000 requests and 10 minutes",
      choose: () => harvest({ published: false }),
    },
    {
      label: "Full, for federation",
      hint: "Count afresh, and fetch the subjects too",
      choose: () => harvest({ fingerprints: true }),
    },
    { label: "Inference", hint: "Probe which RDFS and OWL rules it applies", choose: probeEntailment },
  ];
  return (
    <>
      <div class="stack padded">
        {statistics.length === 0 && (
          <p class="muted">
            Statistics let the advisor estimate rows and prove rewrites. Drop in VoID, a schema (RDFS, OWL, SHACL) or an
            RDF dump, or let your endpoint do the counting.
          </p>
        )}
        {(target === SAMPLE_ID || sources.value.length > 0) && (
          <ul class="plain-list sources" aria-label="Statistics for this tab">
            {target === SAMPLE_ID && (
              <li class="row">
                <Checkbox checked={statistics.includes(SAMPLE_ID)} onChange={(on) => setSourceUsed(SAMPLE_ID, on)}>
                  The sample's statistics
                </Checkbox>
              </li>
            )}
            {sources.value.map((source) => (
              <SourceView key={source.id} source={source} />
            ))}
          </ul>
        )}
        <div class="row">
          <button disabled={isBusy.value} onClick={chooseFiles}>
            <Icon name="plus" /> Add files…
          </button>
          {target === ENDPOINT && endpoint.url && (
            <Menu label="Harvest from the endpoint" items={harvests} framed>
              Harvest from the endpoint <Icon name="down" />
            </Menu>
          )}
        </div>
      </div>
      <EntailmentProbe />
      {datasets ? <Browser key={datasets} datasets={datasets} /> : <p class="padded ruled muted">Loading…</p>}
    </>
  );
}

function SourceView({ source }: { source: Source }): JSX.Element {
  const { id, name, warnings, resume } = source;
  const tab = activeTab.value;
  const canResume =
    resume && tab.target === ENDPOINT && tab.endpoint.url === source.endpoint && !isOfOtherGraphs(id, tab);
  const fileName =
    source.origin === "file" || source.origin === "schema"
      ? name.replace(/\.gz$/, "")
      : `${name.replace(/[^\w.-]+/g, "-")}.void.ttl`;
  return (
    <li>
      <div class="row">
        <Checkbox checked={tab.statistics.includes(id)} onChange={(on) => setSourceUsed(id, on)}>
          {name}
        </Checkbox>
        {resume ? <Badge tone="warning">partial</Badge> : <Badge>{ORIGINS[source.origin]}</Badge>}
        {canResume && (
          <button
            disabled={isBusy.value}
            onClick={() => harvest({ query: resume.query, fingerprints: resume.fingerprints, resume: resume.state })}
          >
            Resume
          </button>
        )}
        <div class="tools">
          <IconButton
            icon="download"
            label={`Save the statistics of ${name}`}
            onClick={() => download(fileName, "text/turtle", [source.statistics])}
          />
          <IconButton icon="close" label={`Remove ${name}`} onClick={() => removeSource(source)} />
        </div>
      </div>
      {warnings.length > 0 && (
        <details>
          <summary>{formatCount(warnings.length, "remark")}</summary>
          <ul class="muted">
            {warnings.map((warning) => (
              <li>
                <Prose text={warning} />
              </li>
            ))}
          </ul>
        </details>
      )}
    </li>
  );
}
