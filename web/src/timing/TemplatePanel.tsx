import type { JSX } from "preact";
import type { TemplateReport } from "sparql-advisor";
import { runner } from "../state/advisor.js";
import { analysis, prepareRunner } from "../state/analysis.js";
import { ADVICE_ASPECTS } from "../state/basis.js";
import { isBusy } from "../state/jobs.js";
import { activeTab } from "../state/tabs.js";
import { tabState } from "../state/tabState.js";
import { connect } from "../state/target.js";
import { Task } from "../state/task.js";
import { formatCount, formatTime } from "../ui/format.js";
import { OutcomeView } from "../ui/OutcomeView.js";
import { Checkbox, DataTable, Field, NumberInput, Warnings } from "../ui/parts.js";
import { AgreementBadge, ExportButton, UseButton, Verdict } from "./parts.js";
import { RunsPlot } from "./RunsPlot.js";

const TIMES = { Mean: "meanMs", Deviation: "deviationMs", Minimum: "minMs", Maximum: "maxMs" } as const;

const [form, changeForm] = tabState({ marked: [] as string[], sample: 20, values: "" });
const task = new Task<TemplateReport>({
  dependsOn: ["query", ...ADVICE_ASPECTS],
  settings: () => ({ ...form.value, marked: form.value.marked.toSorted() }),
  formulations: ({ formulations }) => formulations.map(({ query }) => query),
});

function measure(parameters: string[]): void {
  const { sample, values } = form.peek();
  const rows = values
    .split("\n")
    .filter((line) => line.trim())
    .map((line) => line.trim().split("\t"));
  void task.start("Measuring the template…", async (tab, job) => {
    const [endpoint, control] = await connect(tab, job);
    const options = await prepareRunner(tab);
    const request = {
      endpoint,
      query: tab.query,
      parameters,
      sample,
      values: rows.length > 0 ? rows : undefined,
      options,
    };
    return runner.template(request, control);
  });
}

export function TemplatePanel(): JSX.Element {
  const variables = analysis.value?.variables ?? [];
  const parameters = variables.filter((name) => form.value.marked.includes(name));
  return (
    <>
      <form
        key={activeTab.value.id}
        class="stack padded"
        onSubmit={(event) => {
          event.preventDefault();
          measure(parameters);
        }}
      >
        <fieldset>
          <legend>
            Mark the variables that your application fills in. Each formulation is timed over many of their values.
          </legend>
          <div class="row fields">
            {variables.map((name) => (
              <Checkbox
                key={name}
                checked={parameters.includes(name)}
                onChange={(on) =>
                  changeForm({ marked: on ? [...parameters, name] : parameters.filter((other) => other !== name) })
                }
              >
                <code>?{name}</code>
              </Checkbox>
            ))}
          </div>
        </fieldset>
        <div class="row fields">
          <Field label="Values to sample">
            <NumberInput value={form.value.sample} min={1} max={1000} onChange={(sample) => changeForm({ sample })} />
          </Field>
          <div class="grow roomy">
            <Field label={`Or your own, a line each${parameters.length > 1 ? ", with tabs between parameters" : ""}`}>
              <textarea
                rows={1}
                spellcheck={false}
                placeholder="<https://example.org/item>"
                value={form.value.values}
                onInput={(event) => changeForm({ values: event.currentTarget.value })}
              />
            </Field>
          </div>
          <button class="primary" disabled={isBusy.value || parameters.length === 0}>
            Measure
          </button>
        </div>
      </form>
      <OutcomeView task={task}>{(report) => <TemplateView report={report} />}</OutcomeView>
    </>
  );
}

function TemplateView({ report }: { report: TemplateReport }): JSX.Element {
  const { formulations, best } = report;
  const winner = best > 0 ? formulations[best] : undefined;
  const failures = formulations.map(({ label, failure }) => failure && `${label}: ${failure.message}`);
  return (
    <div class="stack padded ruled">
      <Verdict
        headline={winner ? "A faster template" : "Keep the template"}
        good={winner !== undefined}
        summary={report.summary}
      >
        {winner && <UseButton query={winner.query}>Use the fastest</UseButton>}
        <ExportButton name="template.json" report={report} />
      </Verdict>
      <Warnings messages={[report.stopped?.message, ...failures, ...report.warnings]} />
      <DataTable
        label="Formulations"
        columns={["Formulation", ...Object.keys(TIMES), "Answers"]}
        numeric={Object.keys(TIMES)}
      >
        {formulations.map(({ label, times, agreement }) => (
          <tr>
            <th scope="row">{label}</th>
            {Object.values(TIMES).map((key) => (
              <td class="number">{times ? formatTime(times[key]) : "–"}</td>
            ))}
            <td>
              <AgreementBadge agreement={agreement} />
            </td>
          </tr>
        ))}
      </DataTable>
      <RunsPlot
        centre="mean"
        series={formulations.map((line, index) => ({
          ...line,
          centreMs: line.times?.meanMs,
          tone: index === best ? "best" : undefined,
        }))}
      />
      <details>
        <summary>
          {formatCount(report.values.length, "value")} of {report.parameters.map((name) => `?${name}`).join(", ")}
        </summary>
        <pre class="code">{report.values.map((row) => row.join("\t")).join("\n")}</pre>
      </details>
    </div>
  );
}
