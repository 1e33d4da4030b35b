// Defines <sparql-advisor>, which adds findings, rewrites and Tune to an existing query form.
import { Controller } from "./controller.js";
import type { HostEditor } from "./editors.js";

/** A server that renders pages may import this file too. */
const Base = globalThis.HTMLElement ?? (Object as unknown as typeof HTMLElement);

export class SparqlAdvisorElement extends Base {
  /** In place of the `for` attribute: a textarea, a YASQE or CodeMirror 5 editor, or a CodeMirror 6 view. */
  declare editor?: HostEditor;
  readonly #controller = new Controller(this);

  connectedCallback(): void {
    this.#controller.connect();
  }

  disconnectedCallback(): void {
    this.#controller.disconnect();
  }

  /** Loads the advisor and checks the query now, without waiting for the user. */
  check(): void {
    this.#controller.start();
  }
}

if (globalThis.customElements && !customElements.get("sparql-advisor")) {
  customElements.define("sparql-advisor", SparqlAdvisorElement);
}

declare global {
  interface HTMLElementTagNameMap {
    "sparql-advisor": SparqlAdvisorElement;
  }
}
