import type { JSX } from "preact";
import type { EntailmentReport } from "sparql-advisor";
import { runner } from "../state/advisor.js";
import { connect } from "../state/target.js";
import { Task } from "../state/task.js";
import { OutcomeView } from "../ui/OutcomeView.js";
import { Badge, DataTable, Prose, type Tone, Warnings } from "../ui/parts.js";

const VERDICTS: Record<EntailmentReport["rules"][number]["verdict"], [Tone, string]> = {
  supported: ["good", "Inferred"],
  "not-supported": ["warning", "Not inferred"],
  "no-data": ["plain", "No data to tell"],
  unknown: ["error", "Unknown"],
};

const task = new Task<EntailmentReport>({ dependsOn: ["target"] });

export function probeEntailment(): void {
  void task.start("Probing the endpoint's inference…", async (tab, job) => {
    const [endpoint, control] = await connect(tab, job);
    return runner.entailment({ endpoint }, control);
  });
}

/** Which entailment rules the endpoint applies, once the user has asked. */
export function EntailmentProbe(): JSX.Element {
  return (
    <OutcomeView task={task}>
      {({ rules, summary, stopped }) => (
        <div class="stack padded ruled">
          <p role="status">
            <Prose text={summary} />
          </p>
          <Warnings messages={[stopped?.message]} />
          <details>
            <summary>Each rule</summary>
            <DataTable label="Entailment rules" columns={["Rule", "On this endpoint"]}>
              {rules.map(({ rule, description, verdict, failure }) => (
                <tr>
                  <th scope="row">
                    <Prose text={description} /> <small>{rule}</small>
                  </th>
                  <td title={failure?.message}>
                    <Badge tone={VERDICTS[verdict][0]}>{VERDICTS[verdict][1]}</Badge>
                  </td>
                </tr>
              ))}
            </DataTable>
          </details>
        </div>
      )}
    </OutcomeView>
  );
}
