import type { JSX } from "preact";
import type { Federation, FederationOptions, FederationReport } from "sparql-advisor";
import { linkTo } from "../editor/link.js";
import { withScheme } from "../state/address.js";
import { advisor, runner } from "../state/advisor.js";
import { analysis } from "../state/analysis.js";
import { credentialsFor } from "../state/credentials.js";
import { isBusy } from "../state/jobs.js";
import { showSide } from "../state/layout.js";
import { endpointsDescribed, runnerStatistics } from "../state/statistics.js";
import { activeTab } from "../state/tabs.js";
import { Task } from "../state/task.js";
import { formatCount, formatNumber, formatTime } from "../ui/format.js";
import { OutcomeView } from "../ui/OutcomeView.js";
import { Badge, Callout, DataTable, Empty, Prose } from "../ui/parts.js";
import { QueryText } from "../ui/QueryText.js";
import { useAsync } from "../ui/useAsync.js";
import { FederationSettings, linesOf, settings, UnplacedSources } from "./settings.js";

const CHARACTERISTICS = {
  basicGraphPatterns: "Basic graph patterns",
  triplePatterns: "Triple patterns",
  vertices: "Vertices",
  joinVertices: "Join vertices",
  joinVertexRatio: "Share of join vertices",
  meanJoinVertexDegree: "Mean degree of a join vertex",
} as const;

const task = new Task<FederationReport>({
  dependsOn: ["query", "engine", "statistics"],
  settings: () => settings.value,
});
/** What sources said to ASK queries, so that each is asked once until the page is reloaded. */
let answers: FederationOptions["answers"] = [];

function options(): FederationOptions {
  const { silent, disjoint, mappings } = settings.peek();
  return { engine: activeTab.peek().engine, silent, disjoint, mappings: linesOf(mappings), answers };
}

/** A source's URL as its statistics spell it, though the user left out the scheme. */
function sourceNamed(typed: string): string {
  return endpointsDescribed.peek().find((url) => url.replace(/^https?:\/\//, "") === typed) ?? withScheme(typed);
}

function probe(): void {
  const { mirrors: mirrorLines, bind, provenance } = settings.peek();
  const mirrors = linesOf(mirrorLines).flatMap(([source = "", ...urls]) =>
    urls.map((url) => ({ source: sourceNamed(source), url: withScheme(url) })),
  );
  const credentials = [...endpointsDescribed.peek(), ...mirrors.map(({ url }) => url)].flatMap((url) => {
    const auth = credentialsFor(url);
    return auth ? [{ url, auth }] : [];
  });
  const request = { options: options(), mirrors, credentials, bind, provenance };
  void task.start("Asking the sources…", async (tab, control) => {
    await runnerStatistics.use(tab.statistics);
    const report = await runner.probeFederation({ query: tab.query, ...request }, control);
    answers = report.answers;
    return report;
  });
}

export function FederationPanel(): JSX.Element {
  const sources = endpointsDescribed.value;
  const query = analysis.value?.query ?? "";
  const offline = useAsync(
    async () => (sources.length > 0 && query.trim() ? advisor.federate(query, options()) : undefined),
    [analysis.value, settings.value, sources],
  );
  if (sources.length === 0) {
    return (
      <>
        <Empty title="One query, several endpoints">
          <p>
            Harvest each endpoint in this tab, or add its statistics. Then write one plain query, and get it back with
            SERVICE clauses.
          </p>
          <button onClick={() => showSide("Statistics")}>Add statistics</button>
        </Empty>
        <div class="stack padded">
          <UnplacedSources />
        </div>
      </>
    );
  }
  const report = task.current.value?.result;
  const plan = report?.plan ?? offline.value;
  return (
    <>
      <div class="stack padded">
        <Sources sources={sources} report={report} />
        <UnplacedSources />
        <div class="row">
          <button class="primary" disabled={isBusy.value || !query.trim()} onClick={probe}>
            Ask the sources
          </button>
          <small>Sends read queries to the URLs above, to test them and to rule out those with nothing to add.</small>
        </div>
        <FederationSettings />
        {offline.error && <Callout tone="error">{offline.error}</Callout>}
      </div>
      <OutcomeView task={task}>{(probed) => <Probed report={probed} />}</OutcomeView>
      {plan && <Plan plan={plan} />}
    </>
  );
}

function Sources({ sources, report }: { sources: string[]; report?: FederationReport }): JSX.Element {
  return (
    <DataTable label="Sources" columns={["Source", "Availability", "Latency"]} numeric={["Latency"]}>
      {sources.flatMap((source) => {
        const probed = report?.sources.find((known) => known.source === source);
        return (probed?.probes.length ? probed.probes : [{ url: source }]).map(({ url, latencyMs, failure }) => (
          <tr>
            <th scope="row" class="address">
              {url} {url !== source && <Badge>{url === probed?.url ? "mirror, chosen" : "mirror"}</Badge>}
            </th>
            <td>
              {failure ? (
                <Badge tone="error">Down</Badge>
              ) : latencyMs === undefined ? (
                <Badge>Not asked</Badge>
              ) : (
                <Badge tone="good">Up</Badge>
              )}{" "}
              {failure && <small>{failure.message}</small>}
            </td>
            <td class="number">{latencyMs === undefined ? "–" : formatTime(latencyMs)}</td>
          </tr>
        ));
      })}
    </DataTable>
  );
}

function Probed({ report: { summary, failed, provenance } }: { report: FederationReport }): JSX.Element {
  return (
    <div class="stack padded ruled">
      <Callout tone={failed.length > 0 ? "error" : "info"}>
        <Prose text={summary} />
      </Callout>
      {provenance.length > 0 && (
        <DataTable label="Provenance" columns={["Source", "Patterns", "Rows", "Time"]} numeric={["Rows", "Time"]}>
          {provenance.map(({ source, patterns, rows, ms, failure }) => (
            <tr>
              <th scope="row" class="address">
                {source} {failure && <small>{failure.message}</small>}
              </th>
              <td>
                <pre>{patterns.join("\n")}</pre>
              </td>
              <td class="number">{rows === undefined ? <Badge tone="error">Failed</Badge> : formatNumber(rows)}</td>
              <td class="number">{formatTime(ms)}</td>
            </tr>
          ))}
        </DataTable>
      )}
    </div>
  );
}

function Plan({ plan: { query, refusal, patterns, assumptions, characteristics } }: { plan: Federation }): JSX.Element {
  return (
    <div class="stack padded ruled">
      {refusal && (
        <Callout tone="warning">
          <Prose text={refusal.message} /> <button {...linkTo(refusal.range)}>Show where</button>
        </Callout>
      )}
      {query && <QueryText title="Federated query" query={query} />}
      {assumptions.length > 0 && (
        <ul class="muted" aria-label="Assumptions">
          {assumptions.map((assumption) => (
            <li>
              <Prose text={assumption} />
            </li>
          ))}
        </ul>
      )}
      <details>
        <summary>Sources of the {formatCount(patterns.length, "pattern")}</summary>
        <DataTable label="Sources of each pattern" columns={["Pattern", "Sources"]}>
          {patterns.map(({ pattern, sources }) => (
            <tr>
              <th scope="row">
                <code>{pattern}</code>
              </th>
              <td class="address">{sources.join("\n") || "none"}</td>
            </tr>
          ))}
        </DataTable>
      </details>
      <details>
        <summary>Characteristics of the query</summary>
        <dl class="facts">
          {Object.entries(CHARACTERISTICS).map(([name, label]) => (
            <>
              <dt>{label}</dt>
              <dd>{Number(characteristics[name as keyof typeof CHARACTERISTICS].toFixed(2))}</dd>
            </>
          ))}
          <dt>Clauses</dt>
          <dd>{characteristics.clauses.join(", ") || "none"}</dd>
        </dl>
      </details>
    </div>
  );
}
