import { useSignal } from "@preact/signals";
import type { JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { focusEditor } from "../editor/editor.js";
import { activeTab, activeTabId, changeTab, closeTab, openTab, type Tab, tabs } from "../state/tabs.js";
import { IconButton } from "../ui/Icon.js";
import { moveFocus } from "../ui/roving.js";

export function QueryTabs(): JSX.Element {
  const list = useRef<HTMLUListElement>(null);
  const renaming = useSignal<string | undefined>(undefined);
  const activeId = activeTab.value.id;
  useLayoutEffect(() => {
    const strip = list.current as HTMLUListElement;
    const item = strip.querySelector(".active") as HTMLElement;
    // Not `scrollIntoView`, which would also scroll a phone's page to the top.
    const observer = new ResizeObserver(
      () => (strip.scrollLeft = item.offsetLeft + (item.offsetWidth - strip.clientWidth) / 2),
    );
    observer.observe(strip);
    return () => observer.disconnect();
  }, [activeId]);

  return (
    <nav class="query-tabs" aria-label="Queries">
      <ul ref={list} class="plain-list" onKeyDown={(event) => renaming.value ?? moveFocus(event, ".name")?.click()}>
        {tabs.value.map((tab) => (
          <li key={tab.id} class={tab.id === activeId ? "active" : undefined}>
            <button
              class="bare name"
              hidden={renaming.value === tab.id}
              aria-current={tab.id === activeId}
              tabIndex={tab.id === activeId ? 0 : -1}
              title="Double-click or press F2 to rename"
              onClick={() => (activeTabId.value = tab.id)}
              onDblClick={() => (renaming.value = tab.id)}
              onKeyDown={(event) => event.key === "F2" && (renaming.value = tab.id)}
            >
              <span class="truncated">{tab.name}</span>
            </button>
            {renaming.value === tab.id && <NameInput tab={tab} onDone={() => (renaming.value = undefined)} />}
            <IconButton
              icon="close"
              label={`Close ${tab.name}`}
              tabIndex={tab.id === activeId ? 0 : -1}
              onClick={() => closeTab(tab)}
            />
          </li>
        ))}
      </ul>
      <IconButton
        icon="plus"
        label="New tab"
        onClick={() => {
          openTab({});
          focusEditor();
        }}
      />
    </nav>
  );
}

function NameInput({ tab, onDone }: { tab: Tab; onDone: () => void }): JSX.Element {
  const input = useRef<HTMLInputElement>(null);
  useLayoutEffect(() => {
    input.current?.focus();
    input.current?.select();
  }, []);
  return (
    <input
      ref={input}
      aria-label="Tab name"
      defaultValue={tab.name}
      maxLength={80}
      onBlur={(event) => {
        changeTab({ name: event.currentTarget.value.trim() || tab.name }, tab.id);
        onDone();
      }}
      onKeyDown={(event) => {
        if (event.key === "Escape") event.currentTarget.value = tab.name;
        if (event.key !== "Enter" && event.key !== "Escape") return;
        event.preventDefault();
        focusEditor();
      }}
    />
  );
}
