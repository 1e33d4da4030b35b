import type { ComponentChildren, JSX } from "preact";
import { useId, useLayoutEffect, useRef } from "preact/hooks";

interface Props {
  title: string;
  onClose: () => void;
  action?: { label: string; run: () => void };
  children: ComponentChildren;
}

/** A modal form, open for as long as it is rendered. Its fields take effect as they change. */
export function Dialog({ title, onClose, action, children }: Props): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null);
  const id = useId();
  useLayoutEffect(() => dialog.current?.showModal(), []);
  return (
    <dialog ref={dialog} aria-labelledby={id} onClose={onClose}>
      <form method="dialog" class="stack">
        <h2 id={id}>{title}</h2>
        {children}
        <div class="row end">
          <button class={action ? undefined : "primary"}>Done</button>
          {action && (
            <button class="primary" onClick={action.run}>
              {action.label}
            </button>
          )}
        </div>
      </form>
    </dialog>
  );
}
