import type { JSX } from "preact";
import { writeUpAsHtml, writeUpAsMarkdown } from "sparql-advisor";
import { RELAY } from "../state/relay.js";
import { ENDPOINT, type Tab } from "../state/tabs.js";
import { targetName } from "../state/target.js";
import { download, downloadJson } from "../ui/download.js";
import { Icon } from "../ui/Icon.js";
import { Menu } from "../ui/Menu.js";
import type { Tuned } from "./tune.js";

/** `tab` is the tab as it was tuned. */
export function ExportMenu({ tuned: { tuning, date, after }, tab }: { tuned: Tuned; tab: Tab }): JSX.Element {
  const save = (extension: string, type: string, write: typeof writeUpAsHtml): void => {
    const name = targetName(tab);
    const { defaultGraphs, namedGraphs } = tab.target === ENDPOINT ? tab.endpoint : {};
    const source = name === RELAY?.url ? RELAY.target : name;
    const context = { source, defaultGraphs, namedGraphs, date, after: after?.diagnosis };
    download(`query-report.${extension}`, type, [write(tuning.original.query, tuning.diagnosis, tuning, context)]);
  };
  // What was learned holds the counts for other queries too.
  const saveJson = (): void => downloadJson("tuning.json", { ...tuning, learned: undefined });
  const items = [
    { label: "HTML", hint: "One file to attach", choose: () => save("html", "text/html", writeUpAsHtml) },
    {
      label: "Markdown",
      hint: "To paste into a bug report",
      choose: () => save("md", "text/markdown", writeUpAsMarkdown),
    },
    { label: "JSON", hint: "Every run, for programs", choose: saveJson },
  ];
  return (
    <Menu label="Export report" items={items} framed>
      <Icon name="download" /> Export report
    </Menu>
  );
}
