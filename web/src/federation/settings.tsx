import type { JSX } from "preact";
import { withScheme } from "../state/address.js";
import { withoutCredentials } from "../state/credentials.js";
import { createSource, findSource, replaceSource, type Source } from "../state/sources.js";
import { loadedStatistics } from "../state/statistics.js";
import { tabState } from "../state/tabState.js";
import { Checkbox, Field } from "../ui/parts.js";

const [settings, change] = tabState({
  silent: false,
  disjoint: false,
  bind: false,
  provenance: true,
  mirrors: "",
  mappings: "",
});
export { settings };

const SWITCHES = [
  ["provenance", "When asking, run each SERVICE clause and count its rows"],
  [
    "bind",
    "When asking, look up the values of selective patterns and write them in: faster, but only for the data as it is now",
  ],
  ["disjoint", "No triple is held by two sources"],
  ["silent", "SERVICE SILENT: a source that is down gives a partial answer and no error"],
] as const;
const LISTS = [
  ["mirrors", "Mirrors: on each line a source's URL, then those of its mirrors"],
  ["mappings", "Equivalent classes or properties: on each line the IRIs that mean the same"],
] as const;

/** The IRIs on each line that has any. */
export function linesOf(text: string): string[][] {
  return text.split("\n").flatMap((line) => {
    const iris = line.match(/[^\s<>]+/g);
    return iris ? [iris] : [];
  });
}

export function FederationSettings(): JSX.Element {
  return (
    <details>
      <summary>Options</summary>
      <div class="stack">
        <div>
          {SWITCHES.map(([name, label]) => (
            <Checkbox checked={settings.value[name]} onChange={(on) => change({ [name]: on })}>
              {label}
            </Checkbox>
          ))}
        </div>
        {LISTS.map(([name, label]) => (
          <Field label={label}>
            <textarea
              rows={2}
              spellcheck={false}
              value={settings.value[name]}
              onInput={(event) => change({ [name]: event.currentTarget.value })}
            />
          </Field>
        ))}
      </div>
    </details>
  );
}

/** Statistics that name no endpoint, such as those of a dump, take part once they are given one. */
export function UnplacedSources(): JSX.Element {
  const unplaced = [...(loadedStatistics.value ?? [])].flatMap(([id, { datasets }]) => {
    const source = findSource(id);
    return source && (source.servedAt || datasets.some(({ endpoint }) => !endpoint)) ? [source] : [];
  });
  const place = (source: Source, input: HTMLInputElement): void => {
    const url = withScheme(withoutCredentials(input.value).url);
    // It is written into SERVICE clauses, where a path would mean nothing.
    const isValid = url === "" || (/^https?:/.test(url) && URL.canParse(url));
    input.setCustomValidity(isValid ? "" : "Enter an http or https URL.");
    if (input.reportValidity()) replaceSource(source, createSource({ ...source, servedAt: url || undefined }));
  };
  return (
    <>
      {unplaced.map((source) => (
        <Field key={source.id} label={`The endpoint that serves ${source.name}`}>
          <input
            inputMode="url"
            autoCapitalize="off"
            spellcheck={false}
            placeholder="https://example.org/sparql"
            defaultValue={source.servedAt}
            onChange={(event) => place(source, event.currentTarget)}
          />
        </Field>
      ))}
    </>
  );
}
