// The built page in Chromium, driven as a user drives it: by roles and labels.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { mock, passOn } from "../endpoint/mocks.js";
import { folderWith, root, serveFolder } from "../package/support.js";
import { launchBrowser } from "../support/browser.js";

/** Generous, since a loaded machine must not fail a test. Nothing waits this long when all is well. */
const TIMEOUT_MS = 60_000;
/** Past the page's own budget for Tune. */
const TUNING_TIMEOUT_MS = 180_000;
/** Far above the noise of a loaded machine. */
const FILTER_DELAY_MS = 700;
const BEHIND_THE_MENU = ["Port", "Template", "Pruning", "Paging", "Federation"];

/** Serves the page under a sub-path, as every test then checks that it needs no root. */
export async function servePage(checkout = root) {
  const index = (_, response) =>
    response.writeHead(200, { "Content-Type": "text/html" }).end(readFileSync(join(checkout, "dist/web/index.html")));
  const icon = (_, response) =>
    response.writeHead(200, { "Content-Type": "image/svg+xml" }).end(readFileSync(join(checkout, "dist/web/icon.svg")));
  const server = await serveFolder(join(checkout, "dist"), {
    routes: { "/blank.html": "", "/web/": index, "/web/icon.svg": icon },
  });
  // The blank page has the page's origin, and so its storage.
  return { server, url: `${server.url}/web/`, blankUrl: `${server.url}/blank.html` };
}

export async function startSite(checkout = root) {
  const { server, url, blankUrl } = await servePage(checkout);
  const browser = await launchBrowser();
  return {
    url,
    blankUrl,
    server,
    browser,
    /** Opens the page in a new profile, which ends with the test. With `link`, the page starts on that tab. `prepare` gets a blank page first. */
    async open(t, { link, address = url, onRequest, prepare, ...options } = {}) {
      const context = await browser.newContext({
        serviceWorkers: "block",
        viewport: { width: 1280, height: 800 },
        ...options,
      });
      context.setDefaultTimeout(TIMEOUT_MS);
      if (onRequest) context.on("request", onRequest);
      const crashes = [];
      context.on("weberror", (error) => crashes.push(error.error().stack));
      t.after(async () => {
        await context.close();
        assert.deepEqual(crashes, []);
      });
      const page = await context.newPage();
      if (prepare) await page.goto(blankUrl).then(() => prepare(page));
      return Editor.open(context, link ? `${address}#${new URLSearchParams(link)}` : address, page);
    },
    async stop() {
      await browser.close();
      server.stop();
    },
  };
}

export const CORS = {
  "Access-Control-Allow-Origin": "*",
  "Access-Control-Allow-Headers": "authorization, content-type",
};

/** A server on another origin, until the test ends. `requests` lists what it was asked. */
export async function serveEndpoint(t, handle) {
  const { url, requests, stop } = await serveFolder(folderWith(), { routes: { "/sparql": handle } });
  t.after(stop);
  return { url: `${url}/sparql`, requests };
}

/** A handler that gives every query the same table. */
export function answerWith(vars, bindings) {
  const body = JSON.stringify({ head: { vars }, results: { bindings } });
  return (_, response) =>
    response.writeHead(200, { ...CORS, "Content-Type": "application/sparql-results+json" }).end(body);
}

/** The texts of what `selector` finds in a lasting container, read in one step so that no redraw comes between. */
export function textsOf(container, selector) {
  return container.evaluate(
    (element, within) => [...element.querySelectorAll(within)].map(({ textContent }) => textContent),
    selector,
  );
}

export class Editor {
  static async open(context, url, page) {
    const editor = new Editor(page ?? (await context.newPage()));
    await editor.page.goto(url);
    await editor.query.waitFor();
    return editor;
  }

  constructor(page) {
    this.page = page;
    this.query = page.getByRole("textbox", { name: "Query", exact: true });
    this.advice = page.getByRole("region", { name: "Advice" });
    this.output = page.getByRole("region", { name: "Output" });
    this.messages = page.getByRole("complementary", { name: "Messages" });
  }

  button(name, within = this.page) {
    return within.getByRole("button", { name, exact: true });
  }

  click(name, within) {
    return this.button(name, within).first().click();
  }

  async choose(menu, item) {
    await this.click(menu);
    await this.page
      .getByRole("menuitem", { name: new RegExp(`^${item}( |$)`) })
      .first()
      .click();
  }

  show(panel) {
    if (BEHIND_THE_MENU.includes(panel)) return this.choose("More tools", panel);
    return this.page.getByRole("tab", { name: panel }).click();
  }

  /** From the editor's state, since it draws only the lines in view. */
  text() {
    return this.query.evaluate((content) => content.cmTile.root.view.state.doc.toString());
  }

  /** Waits for an edit that comes from a worker or from another window. */
  async textMatching(pattern) {
    const matches = (content, expected) => expected.test(content.cmTile.root.view.state.doc.toString());
    await this.query.waitForFunction(matches, pattern);
    return this.text();
  }

  /** The text that a panel has marked in the editor. */
  async spotlight() {
    await this.query.locator(".spotlight").first().waitFor();
    return (await textsOf(this.query, ".spotlight")).join("");
  }

  async write(query) {
    await this.query.focus();
    await this.page.keyboard.press("ControlOrMeta+a");
    await this.page.keyboard.insertText(query);
  }

  async setEndpoint(url) {
    await this.page.getByLabel("Run on").selectOption("endpoint");
    await this.page.getByLabel("Endpoint URL").fill(url);
    await this.page.getByLabel("Endpoint URL").blur();
  }

  tabNames() {
    return textsOf(this.page.getByRole("navigation", { name: "Queries" }), "li");
  }

  /** Drops a file on the query's text, where the editor must not paste it. */
  async drop(name, content) {
    const dataTransfer = await this.page.evaluateHandle(
      ([name, base64]) => {
        const transfer = new DataTransfer();
        transfer.items.add(new File([Uint8Array.from(atob(base64), (character) => character.charCodeAt(0))], name));
        return transfer;
      },
      [name, Buffer.from(content).toString("base64")],
    );
    await this.query.dispatchEvent("drop", { dataTransfer });
  }

  /** Drops a file and waits until it is in use. */
  async add(name, content) {
    await this.drop(name, content);
    await this.messages.getByText(new RegExp(`^(Counted|Loaded) ${name}`)).waitFor();
  }

  /** Opens the finding of a rule, and gives its list item. */
  async finding(rule) {
    await this.show("Findings");
    const heading = this.page.getByRole("button", { name: `${rule} · line` });
    const item = this.advice.getByRole("listitem").filter({ has: heading }).first();
    if ((await item.locator(heading).getAttribute("aria-expanded")) === "false") await item.locator(heading).click();
    return item;
  }

  /** What a region's panel says once its job has a result. */
  async outcome(region = this.output) {
    await region.getByRole("status").or(region.getByRole("alert")).first().waitFor();
    return region.getByRole("tabpanel").innerText();
  }

  /** Presses the main button, and gives what the Tuning panel says once the whole job has ended. */
  async tune() {
    await this.click("Explain and tune");
    await this.button("Cancel").waitFor({ state: "detached", timeout: TUNING_TIMEOUT_MS });
    return this.outcome(this.advice);
  }

  /** The text that the editor marks as the cause. */
  async blamed() {
    await this.query.locator(".blame").first().waitFor();
    return (await textsOf(this.query, ".blame")).join("");
  }

  /** The figures in the editor's margin, from the top. */
  margin() {
    return textsOf(this.page.locator(".cm-editor"), ".step-marker");
  }

  /** Pastes over the whole text, as the clipboard would. */
  async paste(text) {
    await this.query.press("ControlOrMeta+a");
    await this.query.evaluate((content, pasted) => {
      const clipboardData = new DataTransfer();
      clipboardData.setData("text/plain", pasted);
      content.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
    }, text);
  }

  async download(start) {
    const [download] = await Promise.all([this.page.waitForEvent("download"), start()]);
    return readFileSync(await download.path(), "utf8");
  }

  async reload() {
    await this.page.reload();
    await this.query.waitFor();
  }

  async dismissMessages() {
    await this.button("Dismiss").evaluateAll((buttons) => buttons.forEach((button) => button.click()));
  }
}

/**
 * Stands before a real store, and makes any query with a FILTER slow, so that Tune has a sure winner.
 * `hold()` resolves when the next request arrives, with a function that lets it go on.
 */
export async function slowOnFilters(t, store) {
  let onHeld;
  const { url, seen } = await mock(t, async (response, request) => {
    if (onHeld) await new Promise((release) => (onHeld = void onHeld(release)));
    if (/FILTER \(STR/.test(request.query)) await sleep(FILTER_DELAY_MS);
    const { status, type, body } = await passOn(store, request);
    response.writeHead(status, { ...CORS, "Content-Type": type }).end(body);
  });
  const hold = () =>
    new Promise((resolve, reject) => {
      onHeld = resolve;
      setTimeout(() => reject(new Error("No request came.")), TIMEOUT_MS).unref();
    });
  return { url, seen, hold };
}
