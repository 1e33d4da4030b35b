import type { JSX } from "preact";
import { type Credentials, credentialsFor, setCredentials } from "../state/credentials.js";
import { activeTab, changeTab, type TabContent } from "../state/tabs.js";
import { Dialog } from "../ui/Dialog.js";
import { Field, NumberInput, Select } from "../ui/parts.js";

const METHODS = [
  ["", "POST, or GET if refused"],
  ["GET", "GET"],
  ["POST", "POST"],
] as const;
const SCHEMES = [
  ["none", "None"],
  ["basic", "User and password"],
  ["bearer", "Bearer token"],
] as const;
const BLANK_CREDENTIALS = { none: undefined, basic: { user: "", password: "" }, bearer: { token: "" } };
const GRAPH_FIELDS = [
  ["defaultGraphs", "Default graphs"],
  ["namedGraphs", "Named graphs"],
] as const;

export function EndpointSettings({ onClose }: { onClose: () => void }): JSX.Element {
  const { endpoint } = activeTab.value;
  const change = (fields: Partial<TabContent["endpoint"]>): void => changeTab({ endpoint: { ...endpoint, ...fields } });
  return (
    <Dialog title="Endpoint settings" onClose={onClose}>
      <div class="row fields">
        <Field label="Method">
          <Select
            value={endpoint.method ?? ""}
            choices={METHODS}
            onChange={(method) => change({ method: method || undefined })}
          />
        </Field>
        <Field label="Time-out in seconds">
          <NumberInput
            value={(endpoint.timeoutMs ?? 60_000) / 1000}
            min={1}
            max={86_400}
            onChange={(seconds) => change({ timeoutMs: seconds * 1000 })}
          />
        </Field>
      </div>
      {GRAPH_FIELDS.map(([key, label]) => (
        <Field label={`${label}, an IRI a line`}>
          <textarea
            rows={2}
            spellcheck={false}
            defaultValue={endpoint[key]?.join("\n")}
            onChange={(event) => change({ [key]: event.currentTarget.value.match(/[^\s<>]+/g) ?? [] })}
          />
        </Field>
      ))}
      {endpoint.url ? (
        <CredentialFields url={endpoint.url} />
      ) : (
        <p class="muted">Enter the endpoint's URL to give credentials for it.</p>
      )}
    </Dialog>
  );
}

function CredentialFields({ url }: { url: string }): JSX.Element {
  const credentials = credentialsFor(url);
  const set = (changed: Credentials): void => setCredentials(url, changed);
  const scheme = !credentials ? "none" : "token" in credentials ? "bearer" : "basic";
  return (
    <>
      <Field label="Credentials">
        <Select value={scheme} choices={SCHEMES} onChange={(chosen) => set(BLANK_CREDENTIALS[chosen])} />
      </Field>
      {credentials && "token" in credentials && (
        <Secret label="Token" type="password" value={credentials.token} onChange={(token) => set({ token })} />
      )}
      {credentials && "user" in credentials && (
        <>
          <Secret
            label="User"
            type="text"
            value={credentials.user}
            onChange={(user) => set({ ...credentials, user })}
          />
          <Secret
            label="Password"
            type="password"
            value={credentials.password}
            onChange={(password) => set({ ...credentials, password })}
          />
        </>
      )}
      <small>Credentials go only to this URL. They are never stored or shared, and a reload forgets them.</small>
    </>
  );
}

function Secret({
  label,
  type,
  value,
  onChange,
}: {
  label: string;
  type: "text" | "password";
  value: string;
  onChange: (value: string) => void;
}): JSX.Element {
  const field = {
    autoComplete: "off",
    spellcheck: false,
    value,
    onInput: (event: Event) => onChange((event.target as HTMLInputElement).value),
  };
  return (
    <Field label={label}>{type === "password" ? <input type="password" {...field} /> : <input {...field} />}</Field>
  );
}
