import type { JSX } from "preact";
import type { Lessons, Suggestion } from "sparql-advisor";
import { runner } from "../state/advisor.js";
import { prepareRunner } from "../state/analysis.js";
import { ADVICE_ASPECTS } from "../state/basis.js";
import { isBusy } from "../state/jobs.js";
import { activeTab } from "../state/tabs.js";
import { tabState } from "../state/tabState.js";
import { connect } from "../state/target.js";
import { Task } from "../state/task.js";
import { compareQueries } from "../timing/ComparePanel.js";
import { UseButton } from "../timing/parts.js";
import { Diff } from "../ui/Diff.js";
import { formatShare } from "../ui/format.js";
import { OutcomeView, useOrigin } from "../ui/OutcomeView.js";
import { Badge, Field, NumberInput, Prose, Warnings } from "../ui/parts.js";

const [form, changeForm] = tabState({ sampleSize: 1000, lossPercent: 8 });
const task = new Task<Lessons>({
  dependsOn: ["query", ...ADVICE_ASPECTS],
  settings: () => form.value,
  formulations: ({ suggestions }) => suggestions.map(({ query }) => query),
});

function learn(): void {
  const { sampleSize, lossPercent } = form.peek();
  void task.start("Sampling…", async (tab, job) => {
    const [endpoint, control] = await connect(tab, job);
    return runner.learn(
      { endpoint, query: tab.query, options: await prepareRunner(tab), sampleSize, maxLoss: lossPercent / 100 },
      control,
    );
  });
}

export function PruningPanel(): JSX.Element {
  return (
    <>
      <form
        key={activeTab.value.id}
        class="stack padded"
        onSubmit={(event) => {
          event.preventDefault();
          learn();
        }}
      >
        <p>
          Pruning is for a query that follows links from many resources, of which few lead to a result. It tries a
          sample of them, and suggests a test that skips the others early.
        </p>
        <small>
          That helps most where each link costs a request, or the store joins in the order of the text. A suggestion may
          lose results, and says how many.
        </small>
        <div class="row fields">
          <Field label="Sample size">
            <NumberInput
              value={form.value.sampleSize}
              min={20}
              max={10_000}
              onChange={(sampleSize) => changeForm({ sampleSize })}
            />
          </Field>
          <Field label="Results it may lose, in %">
            <NumberInput
              value={form.value.lossPercent}
              min={0}
              max={99}
              onChange={(lossPercent) => changeForm({ lossPercent })}
            />
          </Field>
          <button class="primary" disabled={isBusy.value || !activeTab.value.query.trim()}>
            Learn from a sample
          </button>
        </div>
      </form>
      <OutcomeView task={task}>{(lessons, tab) => <LessonsView lessons={lessons} original={tab.query} />}</OutcomeView>
    </>
  );
}

function LessonsView({
  lessons: { summary, stopped, warnings, suggestions },
  original,
}: {
  lessons: Lessons;
  original: string;
}): JSX.Element {
  return (
    <div class="stack padded ruled">
      <p role="status">
        <Prose text={summary} />
      </p>
      <Warnings messages={[stopped?.message, ...warnings]} />
      {suggestions.map((suggestion) => (
        <SuggestionView suggestion={suggestion} original={original} />
      ))}
    </div>
  );
}

function SuggestionView({
  suggestion: { title, query, alpha, beta, added, proven },
  original,
}: {
  suggestion: Suggestion;
  original: string;
}): JSX.Element {
  const { isCurrent } = useOrigin();
  return (
    <div class="stack rewrite" role="group" aria-label={title}>
      <div class="row">
        <h2>
          <Prose text={title} />
        </h2>
        {proven ? <Badge tone="good">Verified on this data</Badge> : <Badge tone="warning">Changes the results</Badge>}
      </div>
      <p class="muted">
        In the sample: {formatShare(alpha)} fewer visits (α), {formatShare(beta)} of the results lost (β)
        {added > 0 && `, ${formatShare(added)} more that the original lacks`}.
      </p>
      <Diff before={original} after={query} />
      <div class="row">
        <UseButton query={query} primary={proven}>
          Apply
        </UseButton>
        <button
          disabled={isBusy.value || !isCurrent}
          onClick={() => compareQueries({ first: original, second: query })}
        >
          Time it
        </button>
      </div>
    </div>
  );
}
