import type { AnalyzeOptions } from "../report.js";
import type { Settings } from "./knowledge.js";

/** What the widget's attributes say, and the graphs that the host's form names. */
export function readSettings(widget: Element, host: Element | undefined): Settings {
  const attribute = (name: string): string | undefined => widget.getAttribute(name)?.trim() || undefined;
  const list = (name: string, separator: RegExp): string[] => attribute(name)?.split(separator).filter(Boolean) ?? [];
  const form = host instanceof HTMLTextAreaElement ? host.form : (host?.closest("form") ?? host?.querySelector("form"));
  const [defaultGraphs = [], namedGraphs = []] = ["default-graph-uri", "named-graph-uri"].map((name) =>
    [...(form?.elements ?? [])].filter((field): field is HTMLInputElement => field.getAttribute("name") === name),
  );
  // What is true of the whole dataset may be false of a graph that the user picks.
  const isOwnDataset = [...defaultGraphs, ...namedGraphs].some(isChanged);
  const url = attribute("endpoint");
  return {
    endpoint: url
      ? {
          url: new URL(url, document.baseURI).href,
          defaultGraphs: valuesOf(defaultGraphs),
          namedGraphs: valuesOf(namedGraphs),
        }
      : undefined,
    statisticsUrls: isOwnDataset ? [] : list("statistics", /\s+/),
    // The advisor refuses a wrong name, with the list of right ones.
    options: {
      engine: attribute("engine"),
      dialect: attribute("dialect"),
      disable: list("disable", /[\s,]+/),
    } as AnalyzeOptions,
  };
}

type Field = HTMLInputElement | HTMLSelectElement;

const isTickBox = (field: HTMLInputElement): boolean => field.type === "checkbox" || field.type === "radio";

function valuesOf(fields: Field[]): string[] {
  const values = fields.flatMap((field) => {
    if (field instanceof HTMLSelectElement) return [...field.selectedOptions].map((option) => option.value);
    return isTickBox(field) && !field.checked ? [] : [field.value.trim()];
  });
  return values.filter(Boolean);
}

function isChanged(field: Field): boolean {
  if (field instanceof HTMLInputElement)
    return isTickBox(field) ? field.checked !== field.defaultChecked : field.value !== field.defaultValue;
  const options = [...field.options];
  const hasDefault = field.multiple || options.some((option) => option.defaultSelected);
  return hasDefault ? options.some((option) => option.selected !== option.defaultSelected) : field.selectedIndex > 0;
}
