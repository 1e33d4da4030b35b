import { useSignal } from "@preact/signals";
import type { ComponentChildren, JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { moveFocus } from "./roving.js";

export interface MenuItem {
  label: string;
  hint?: string;
  choose: () => void;
}

const MARGIN = 8;

export function Menu({
  label,
  items,
  framed,
  children,
}: {
  label: string;
  items: MenuItem[];
  framed?: boolean;
  children: ComponentChildren;
}): JSX.Element {
  const open = useSignal(false);
  const button = useRef<HTMLButtonElement>(null);
  const list = useRef<HTMLDivElement>(null);

  useLayoutEffect(() => {
    if (!list.current || !button.current) return;
    place(list.current, button.current.getBoundingClientRect());
    list.current.querySelector("button")?.focus({ preventScroll: true });
  }, [open.value]);

  const close = (): void => {
    open.value = false;
    button.current?.focus();
  };

  return (
    <div
      class="menu"
      onFocusOut={(event) => {
        if (!event.currentTarget.contains(event.relatedTarget as Node | null)) open.value = false;
      }}
    >
      <button
        ref={button}
        class={framed ? undefined : "quiet"}
        aria-label={label}
        aria-haspopup="menu"
        aria-expanded={open.value}
        onClick={() => (open.value = !open.value)}
      >
        {children}
      </button>
      {open.value && (
        // Safari does not focus a clicked button; the list's own tabindex keeps the focus inside.
        <div
          ref={list}
          role="menu"
          aria-label={label}
          tabIndex={-1}
          onKeyDown={(event) => (event.key === "Escape" ? close() : moveFocus(event, "button"))}
        >
          {items.map((item) => (
            <button
              key={item.label}
              role="menuitem"
              onClick={() => {
                close();
                item.choose();
              }}
            >
              {item.label}
              {item.hint && <small> {item.hint}</small>}
            </button>
          ))}
        </div>
      )}
    </div>
  );
}

/** Below the button, or above it where only that fits, and never off the screen. */
function place(list: HTMLElement, anchor: DOMRect): void {
  const { offsetWidth: width, offsetHeight: height } = list;
  const flips = anchor.bottom + height + MARGIN > innerHeight && anchor.top > height + MARGIN;
  const top = flips ? anchor.top - height - 4 : anchor.bottom + 4;
  list.style.top = `${top}px`;
  list.style.left = `${Math.max(MARGIN, anchor.right - width)}px`;
  list.style.maxHeight = `${innerHeight - top - MARGIN}px`;
}
