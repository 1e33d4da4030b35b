import type { Signal } from "@preact/signals";
import type { ComponentChildren, JSX } from "preact";
import { useErrorBoundary, useId } from "preact/hooks";
import { messageOf } from "./format.js";
import { Icon } from "./Icon.js";
import { Menu } from "./Menu.js";
import { Callout } from "./parts.js";
import { moveFocus } from "./roving.js";

export interface Panel<Name> {
  name: Name;
  badge?: number;
  content: ComponentChildren;
}

/** Panels of which one shows at a time. */
export function Panels<Name extends string>(props: {
  label: string;
  class: string;
  shown: Signal<Name>;
  panels: Panel<Name>[];
  /** Panels behind a menu, which have a tab only while they show. */
  more?: (Panel<Name> & { hint: string })[];
}): JSX.Element {
  const id = useId();
  const { shown, more = [] } = props;
  const panels = [...props.panels, ...more.filter(({ name }) => name === shown.value)];
  return (
    <section class={`panels ${props.class}`} aria-label={props.label}>
      <div class="panel-tabs">
        <div role="tablist" aria-label={props.label} onKeyDown={(event) => moveFocus(event, "[role=tab]")?.click()}>
          {panels.map(({ name, badge }) => (
            <button
              key={name}
              id={id + name}
              role="tab"
              aria-selected={name === shown.value}
              tabIndex={name === shown.value ? 0 : -1}
              onClick={() => (shown.value = name)}
            >
              {name}
              {badge ? <span class="count">{badge}</span> : null}
            </button>
          ))}
        </div>
        {more.length > 0 && (
          <Menu
            label="More tools"
            items={more.map(({ name, hint }) => ({ label: name, hint, choose: () => (shown.value = name) }))}
          >
            More <Icon name="down" />
          </Menu>
        )}
      </div>
      <div key={shown.value} role="tabpanel" aria-labelledby={id + shown.value} tabIndex={0}>
        <Contained>{panels.find(({ name }) => name === shown.value)?.content}</Contained>
      </div>
    </section>
  );
}

/** A panel that fails must not take the editor with it. */
function Contained({ children }: { children: ComponentChildren }): JSX.Element {
  const [error] = useErrorBoundary() as [unknown, unknown];
  return error ? <Callout tone="error">This panel could not be drawn: {messageOf(error)}</Callout> : <>{children}</>;
}
