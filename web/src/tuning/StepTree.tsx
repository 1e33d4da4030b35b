import { useSignal } from "@preact/signals";
import type { JSX } from "preact";
import { type Diagnosis, type ListedStep, listSteps, type Operator } from "sparql-advisor";
import { linkTo } from "../editor/link.js";
import { activeTab } from "../state/tabs.js";
import { formatCount, formatNumber, formatTime } from "../ui/format.js";
import { Badge, DataTable, keepVariablesWhole, Prose } from "../ui/parts.js";

const MOST_STEPS = 400;
const DEEPEST_INDENT = 8;

interface Props {
  title: string;
  query: string;
  diagnosis: Diagnosis;
  isBlaming: boolean;
  /** The time that fills a bar. */
  fullMs: number;
}

/** A query's steps with their measured rows and time. */
export function StepTree({ title, query, diagnosis, isBlaming, fullMs }: Props): JSX.Element {
  const steps = listSteps(diagnosis);
  const isLinked = query === activeTab.value.query;
  return (
    <div class="stack">
      <table class="measured" aria-label={title}>
        <thead>
          <tr>
            <th scope="col">{title}</th>
            <th scope="col" class="number">
              Rows
            </th>
            <th scope="col" class="number">
              Time
            </th>
          </tr>
        </thead>
        <tbody>
          {steps.slice(0, MOST_STEPS).map((listed) => (
            <StepRow
              listed={{ ...listed, isBlamed: isBlaming && listed.isBlamed }}
              isLinked={isLinked}
              fullMs={fullMs}
            />
          ))}
        </tbody>
      </table>
      {steps.length > MOST_STEPS && <small>And {formatCount(steps.length - MOST_STEPS, "more step")}.</small>}
      {diagnosis.storePlan && diagnosis.storePlan.length > 0 && <StorePlan operators={diagnosis.storePlan} />}
    </div>
  );
}

function StepRow({ listed, isLinked, fullMs }: { listed: ListedStep; isLinked: boolean; fullMs: number }): JSX.Element {
  const { step, depth, isBlamed, ms = 0, rowsText, timeText, details } = listed;
  const isOpen = useSignal(false);
  const link = isLinked ? linkTo(step.range) : undefined;
  return (
    <tr class={isBlamed ? "blamed" : undefined}>
      <th scope="row" style={{ "--depth": Math.min(depth, DEEPEST_INDENT) }}>
        <button
          class="bare"
          aria-expanded={isOpen.value}
          {...link}
          onClick={() => {
            isOpen.value = !isOpen.value;
            link?.onClick();
          }}
        >
          <span>
            <code>{keepVariablesWhole(step.label)}</code> {isBlamed && <Badge tone="warning">cause</Badge>}
          </span>
        </button>
        {isOpen.value && (
          <small>
            <Prose text={details} />
          </small>
        )}
      </th>
      <td class={step.rows === undefined ? "number estimated" : "number"}>{rowsText}</td>
      <td class="number time" style={{ "--share": Math.min(1, ms / fullMs) }}>
        {timeText || "–"}
      </td>
    </tr>
  );
}

function StorePlan({ operators }: { operators: Operator[] }): JSX.Element {
  return (
    <details>
      <summary>The store's own plan</summary>
      <DataTable label="The store's own plan" columns={["Operator", "Rows", "Time"]} numeric={["Rows", "Time"]}>
        {operators.slice(0, MOST_STEPS).map(({ description, depth, rows, ms }) => (
          <tr>
            <th scope="row" class="address" style={{ paddingLeft: `${12 * Math.min(depth, DEEPEST_INDENT)}px` }}>
              <code>{description}</code>
            </th>
            <td class="number">{rows === undefined ? "–" : formatNumber(rows)}</td>
            <td class="number">{ms === undefined ? "–" : formatTime(ms)}</td>
          </tr>
        ))}
      </DataTable>
    </details>
  );
}
