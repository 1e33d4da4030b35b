import { render } from "preact";
import { focusEditor } from "./editor/editor.js";
import { theme } from "./state/layout.js";
import { notifyError } from "./state/notices.js";
import { RELAY } from "./state/relay.js";
import { readShareLink } from "./state/share.js";
import { restoreSources } from "./state/sources.js";
import { followActiveTab } from "./state/statistics.js";
import { BLANK_TAB, ENDPOINT, openTab, restoreTabs, tabs } from "./state/tabs.js";
import "./styles/theme.css";
import "./styles/controls.css";
import "./styles/layout.css";
import "./styles/editor.css";
import "./styles/panels.css";
import "./styles/picture.css";
import "./styles/statistics.css";
import "./styles/tuning.css";
import { App } from "./views/App.js";

/** The link leaves the address bar, or a reload would open it again. */
function openShareLink(): void {
  try {
    const shared = readShareLink(location.hash);
    if (!shared) return;
    openTab(shared);
    history.replaceState(null, "", location.pathname + location.search);
  } catch (error) {
    notifyError(error);
  }
}

function openRelayTab(): void {
  const url = RELAY?.url;
  if (url && !tabs.peek().some((tab) => tab.target === ENDPOINT && tab.endpoint.url === url)) {
    openTab({ ...BLANK_TAB, endpoint: { url } });
  }
}

theme.subscribe((name) => (document.documentElement.dataset.theme = name));
await Promise.all([restoreTabs(), restoreSources()]);
openRelayTab();
openShareLink();
const isFirstVisit = tabs.peek().length === 0;
if (isFirstVisit) openTab(BLANK_TAB);
addEventListener("hashchange", openShareLink);
followActiveTab();
render(<App />, document.getElementById("app") as HTMLElement);
if (isFirstVisit) focusEditor();

// Without it the page still works, only not offline.
if (import.meta.env.PROD) navigator.serviceWorker?.register("service-worker.js").catch(() => undefined);
