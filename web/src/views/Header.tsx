import { useSignal } from "@preact/signals";
import type { JSX } from "preact";
import { EXAMPLES } from "../../sample/examples.js";
import { openExample } from "../state/examples.js";
import { theme } from "../state/layout.js";
import { shareLink } from "../state/share.js";
import { activeTab } from "../state/tabs.js";
import { copy } from "../ui/clipboard.js";
import { Dialog } from "../ui/Dialog.js";
import { Icon } from "../ui/Icon.js";
import { Menu } from "../ui/Menu.js";
import { Field } from "../ui/parts.js";
import { QueryTabs } from "./QueryTabs.js";

const THEMES = { system: "Follow the system", light: "Light", dark: "Dark" };

export function Header(): JSX.Element {
  return (
    <header>
      <h1>
        <img src="icon.svg" alt="" width={20} height={20} /> <span>sparql-advisor</span>
      </h1>
      <QueryTabs />
      <div class="tools">
        <Menu
          label="Examples"
          items={EXAMPLES.map((example) => ({
            label: example.title,
            hint: example.about,
            choose: () => openExample(example),
          }))}
        >
          Examples <Icon name="down" />
        </Menu>
        <Share />
        <Menu
          label="Theme"
          items={Object.entries(THEMES).map(([name, label]) => ({
            label,
            hint: name === theme.value ? "In use" : undefined,
            choose: () => (theme.value = name),
          }))}
        >
          <Icon name="theme" />
        </Menu>
      </div>
    </header>
  );
}

function Share(): JSX.Element {
  const open = useSignal(false);
  const link = open.value && shareLink(activeTab.value);
  return (
    <>
      <button class="quiet" aria-label="Share" onClick={() => (open.value = true)}>
        <Icon name="link" /> <span class="wide-only">Share</span>
      </button>
      {link && (
        <Dialog
          title="Share this query"
          onClose={() => (open.value = false)}
          action={{ label: "Copy link", run: () => void copy(link, "Link") }}
        >
          <Field label="Link">
            <input readOnly value={link} onFocus={(event) => event.currentTarget.select()} />
          </Field>
          <p class="muted">
            The link itself holds the query and the endpoint's URL, so opening it sends them nowhere. It holds no
            credentials, statistics or dump.
          </p>
        </Dialog>
      )}
    </>
  );
}
