import type { ComponentChildren, JSX } from "preact";
import { Icon } from "./Icon.js";

export type Tone = "good" | "warning" | "error" | "plain";

export function Badge({ tone = "plain", children }: { tone?: Tone; children: ComponentChildren }): JSX.Element {
  return <span class={`badge ${tone}`}>{children}</span>;
}

export function Callout({
  tone,
  children,
}: {
  tone: "error" | "warning" | "info";
  children: ComponentChildren;
}): JSX.Element {
  return (
    <div class={`callout ${tone}`} role={tone === "error" ? "alert" : undefined}>
      <Icon name={tone} />
      <div>{children}</div>
    </div>
  );
}

export function Warnings({ messages }: { messages: (string | false | undefined)[] }): JSX.Element {
  return (
    <>
      {messages.map(
        (message) =>
          message && (
            <Callout tone="warning">
              <Prose text={message} />
            </Callout>
          ),
      )}
    </>
  );
}

export function Bullets({ items }: { items: string[] }): JSX.Element {
  return (
    <ul>
      {items.map((item) => (
        <li>
          <Prose text={item} />
        </li>
      ))}
    </ul>
  );
}

/** What a panel shows before it has anything to show. */
export function Empty({ title, children }: { title: string; children?: ComponentChildren }): JSX.Element {
  return (
    <div class="empty">
      <h2>{title}</h2>
      {children}
    </div>
  );
}

export function Field({ label, children }: { label: string; children: ComponentChildren }): JSX.Element {
  return (
    <label class="field">
      <span>{label}</span>
      {children}
    </label>
  );
}

export function Checkbox(props: {
  checked: boolean;
  onChange: (checked: boolean) => void;
  children: ComponentChildren;
}): JSX.Element {
  return (
    <label class="checkbox">
      <input
        type="checkbox"
        checked={props.checked}
        onChange={(event) => props.onChange(event.currentTarget.checked)}
      />
      <span>{props.children}</span>
    </label>
  );
}

export function Select<Value extends string>(props: {
  value: Value;
  choices: readonly (readonly [value: Value, label: string])[];
  onChange: (value: Value) => void;
}): JSX.Element {
  return (
    <select value={props.value} onChange={(event) => props.onChange(event.currentTarget.value as Value)}>
      {props.choices.map(([value, label]) => (
        <option key={value} value={value}>
          {label}
        </option>
      ))}
    </select>
  );
}

/** A whole number within bounds. What is typed outside them is not passed on. */
export function NumberInput(props: {
  value: number;
  min: number;
  max: number;
  onChange: (value: number) => void;
}): JSX.Element {
  return (
    <input
      type="number"
      required
      min={props.min}
      max={props.max}
      defaultValue={props.value}
      onInput={({ currentTarget: input }) => input.validity.valid && props.onChange(input.valueAsNumber)}
    />
  );
}

/** A table that scrolls sideways on a narrow screen. Columns named in `numeric` align right. */
export function DataTable(props: {
  label: string;
  columns: string[];
  numeric?: string[];
  children: ComponentChildren;
}): JSX.Element {
  return (
    <div class="scrolls" role="group" aria-label={props.label} tabIndex={0}>
      <table class="data" aria-label={props.label}>
        <thead>
          <tr>
            {props.columns.map((column) => (
              <th scope="col" class={props.numeric?.includes(column) ? "number" : undefined}>
                {column}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>{props.children}</tbody>
      </table>
    </div>
  );
}

/** Text from the advisor, whose `backticks` mark code. */
export function Prose({ text }: { text: string }): JSX.Element {
  return (
    <>
      {text
        .split(/`([^`\n]+)`/)
        .map((part, index) => (index % 2 ? <code>{keepVariablesWhole(part)}</code> : keepVariablesWhole(part)))}
    </>
  );
}

/** The same text for a tooltip or a label, which cannot mark code. */
export function plainText(text: string): string {
  return text.replace(/`([^`\n]+)`/g, "$1");
}

/** Browsers break lines after a question mark, which would part it from its variable's name. */
export function keepVariablesWhole(text: string): ComponentChildren {
  return text.split(/(\?\w)/).map((part, index) => (index % 2 ? <span class="unbroken">{part}</span> : part));
}
