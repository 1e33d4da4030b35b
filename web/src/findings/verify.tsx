import type { JSX } from "preact";
import type { Check, Verification } from "sparql-advisor";
import { TermTable } from "../results/TermView.js";
import { runner } from "../state/advisor.js";
import { analysis, prepareRunner } from "../state/analysis.js";
import { isBusy } from "../state/jobs.js";
import { notify } from "../state/notices.js";
import { activeTab, ENDPOINT } from "../state/tabs.js";
import { connect } from "../state/target.js";
import { Task } from "../state/task.js";
import { checkRecorder } from "../state/verdicts.js";
import { formatCount } from "../ui/format.js";
import { Callout, Prose } from "../ui/parts.js";

const task = new Task<Verification>({ dependsOn: ["query", "target"] });

/** Without `checks`, it asks about every rewrite that an ASK could prove. */
export async function verify(checks?: string[]): Promise<void> {
  const outcome = await task.start("Verifying…", async (tab, job) => {
    const recordChecks = checkRecorder(tab);
    const [endpoint, control] = await connect(tab, job);
    const options = { ...(await prepareRunner(tab)), speculate: checks === undefined };
    const verification = await runner.verify({ endpoint, query: tab.query, options, checks }, control);
    recordChecks(verification.checks);
    return verification;
  });
  if (outcome?.error) notify(outcome.error.message, outcome.error.cancelled ? "info" : "error");
  if (outcome?.result)
    announce(outcome.result, outcome === task.current.peek() ? "" : "For an earlier text or target: ");
}

function announce({ checks, stopped }: Verification, preface: string): void {
  const withVerdict = (wanted: Check["verdict"]): Check[] => checks.filter(({ verdict }) => verdict === wanted);
  const failure = stopped ?? withVerdict("unknown")[0]?.failure;
  if (failure) notify(preface + failure.message, failure.kind === "cancelled" ? "info" : "error");
  else if (checks.length === 0) notify(`${preface}No rewrite of this query is waiting for a proof.`);
  else
    notify(
      `${preface}${formatCount(withVerdict("confirmed").length, "rewrite")} confirmed, ${withVerdict("refuted").length} refuted.`,
    );
}

export function VerifyAll(): JSX.Element | null {
  const { target, endpoint } = activeTab.value;
  if (target !== ENDPOINT || !endpoint.url) return null;
  return (
    <button
      disabled={isBusy.value}
      title="Sends ASK queries that can prove rewrites which the statistics cannot"
      onClick={() => void verify()}
    >
      Probe the endpoint for proofs
    </button>
  );
}

/** A refuted rewrite leaves the findings, so its counter-example is shown apart. */
export function Refutations(): JSX.Element {
  const refuted = task.current.value?.result?.checks.filter(({ verdict }) => verdict === "refuted") ?? [];
  return (
    <>
      {refuted.map(({ rule, counterExample }) => (
        <Callout tone="warning">
          <Prose text={`Refuted: the \`${rule}\` rewrite would change the answers on this data, so it is withdrawn.`} />
          {counterExample && (
            <TermTable label="Counter-example" table={counterExample} prefixes={analysis.value?.prefixes} />
          )}
        </Callout>
      ))}
    </>
  );
}
