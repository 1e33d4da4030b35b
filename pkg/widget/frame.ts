import { element } from "../dom.js";
import { STYLE } from "./style.js";

export interface Notice {
  text: string;
  isError?: boolean;
}

export interface Content {
  summary: string;
  notice: Notice | undefined;
  buttons: HTMLElement[];
  body: (HTMLElement | undefined)[];
}

/** The widget's shadow tree. Its live regions stay in place, so that screen readers hear their changes. */
export class Frame {
  readonly #root: ShadowRoot;
  readonly #summary = element("span", { class: "summary", role: "status" });
  readonly #buttons = element("div", { class: "buttons" });
  readonly #notice = element("p", { class: "notice", role: "status", part: "notice" });
  readonly #body = element("div");
  readonly #section = element(
    "section",
    { "aria-label": "SPARQL advisor", part: "panel", tabindex: "-1" },
    element(
      "div",
      { class: "bar", part: "bar" },
      element("strong", {}, "SPARQL advisor"),
      this.#summary,
      this.#buttons,
    ),
    this.#notice,
    this.#body,
  );

  constructor(host: HTMLElement) {
    const sheet = new CSSStyleSheet();
    sheet.replaceSync(STYLE);
    this.#root = host.attachShadow({ mode: "open" });
    this.#root.adoptedStyleSheets = [sheet];
    this.#root.append(this.#section);
  }

  /** Keeps the focus, and which findings are open. */
  draw({ summary, notice, buttons, body }: Content): void {
    const keyOf = (node: Element | null): string | null | undefined => node?.getAttribute("data-key");
    const focused = keyOf(this.#root.activeElement);
    const open = new Set([...this.#root.querySelectorAll("details[open]")].map(keyOf));
    const scrolled = this.#root.querySelector(".findings")?.scrollTop ?? 0;
    if (this.#summary.textContent !== summary) this.#summary.textContent = summary;
    this.showNotice(notice);
    this.#buttons.replaceChildren(...buttons);
    this.#body.replaceChildren(...body.filter((part) => part !== undefined));
    for (const details of this.#root.querySelectorAll("details")) details.open = open.has(keyOf(details));
    this.#root.querySelector(".findings")?.scrollTo(0, scrolled);
    if (!focused) return;
    const same = [...this.#root.querySelectorAll<HTMLElement>("[data-key]")].find((node) => keyOf(node) === focused);
    (same ?? this.#section).focus({ preventScroll: true });
  }

  showNotice(notice: Notice | undefined): void {
    const text = notice?.text ?? "";
    if (this.#notice.textContent !== text) this.#notice.textContent = text;
    this.#notice.classList.toggle("error", notice?.isError === true);
  }
}
