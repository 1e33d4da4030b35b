import type { JSX } from "preact";
import type { Check } from "sparql-advisor";
import { TermTable } from "../results/TermView.js";
import { runner } from "../state/advisor.js";
import { analysis, optionsFor } from "../state/analysis.js";
import { isBusy, runJob } from "../state/jobs.js";
import { notify, notifyError } from "../state/notices.js";
import { runnerStatistics, sourcesFor } from "../state/statistics.js";
import { activeTab, ENDPOINT } from "../state/tabs.js";
import { tabState } from "../state/tabState.js";
import { connect } from "../state/target.js";
import { rememberChecks } from "../state/verdicts.js";
import { formatCount } from "../ui/format.js";
import { Callout, Prose } from "../ui/parts.js";

/** A refuted rewrite leaves the findings, so its counter-example is shown apart, until the query changes. */
const [latest, setLatest] = tabState({ query: "", refuted: [] as Check[] });

/** Without `checks`, it asks about every rewrite that an ASK could prove. */
export function verify(query: string, checks?: string[]): void {
  const tab = activeTab.peek();
  runJob("Verifying…", async (job) => {
    const [endpoint, control] = await connect(tab, job);
    await runnerStatistics.use(sourcesFor(tab));
    const options = { ...optionsFor(tab), speculate: checks === undefined };
    const verification = await runner.verify({ endpoint, query, options, checks }, control);
    const withVerdict = (wanted: Check["verdict"]): Check[] => verification.checks.filter(({ verdict }) => verdict === wanted);
    rememberChecks(tab, verification.checks);
    if (activeTab.peek().id === tab.id) setLatest({ query, refuted: withVerdict("refuted") });
    const failure = verification.stopped ?? withVerdict("unknown")[0]?.failure;
    if (failure) notify(failure.message, failure.kind === "cancelled" ? "info" : "error");
    else if (verification.checks.length === 0) notify("No rewrite of this query is waiting for a proof.");
    else notify(`${formatCount(withVerdict("confirmed").length, "rewrite")} confirmed, ${withVerdict("refuted").length} refuted.`);
  }).catch(notifyError);
}

export function VerifyAll(): JSX.Element | null {
  const { target, endpoint, query } = activeTab.value;
  if (target !== ENDPOINT || !endpoint.url) return null;
  return (
    <button disabled={isBusy.value} title="Sends ASK queries that can prove rewrites which the statistics cannot" onClick={() => verify(query)}>
      Probe the endpoint for proofs
    </button>
  );
}

export function Refutations(): JSX.Element | null {
  if (latest.value.query !== activeTab.value.query) return null;
  return (
    <>
      {latest.value.refuted.map(({ rule, counterExample }) => (
        <Callout tone="warning">
          <Prose text={`Refuted: the \`${rule}\` rewrite would change the answers on this data, so it is withdrawn.`} />
          {counterExample && <TermTable label="Counter-example" table={counterExample} prefixes={analysis.value?.prefixes} />}
        </Callout>
      ))}
    </>
  );
}
