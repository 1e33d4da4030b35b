// Follows the host's editor, and runs what the user asks for.
import { element, prose } from "../dom.js";
import type { Control, Diagnosis, Endpoint } from "../endpoint/types.js";
import { messageOf } from "../runtime/platform.js";
import { adapt, type Editor, findEditor, type HostEditor } from "./editors.js";
import { Frame, type Notice } from "./frame.js";
import { Knowledge } from "./knowledge.js";
import { readSettings } from "./settings.js";
import { earlyPanel, tuningPanel } from "./tuning-view.js";
import { Tunings } from "./tunings.js";
import { type Actions, type Analysis, findingList, summarize, toolbar } from "./view.js";

/** No event tells of a script that sets a textarea's value or switches a tab, so the editor is also looked at. */
const LOOK_EVERY_MS = 400;
const TYPING_PAUSE_MS = 200;

export class Controller {
  readonly #widget: HTMLElement & { editor?: HostEditor };
  readonly #frame: Frame;
  readonly #tunings = new Tunings();
  #connection = new AbortController();
  #isStarted = false;
  #knowledge: Knowledge | undefined;
  #editor: Editor | undefined;
  /** The text last sent for analysis. */
  #query: string | undefined;
  #analysis: Analysis | undefined;
  #isAnalysing = false;
  #lastChange: { identity: object; before: string; after: string } | undefined;
  #job: AbortController | undefined;
  /** What the running Tune has found of a text, before its search ends. */
  #early: { query: string; diagnosis: Diagnosis } | undefined;
  #notice: Notice | undefined;
  /** Why there is no analysis. */
  #failure: string | undefined;

  constructor(widget: HTMLElement) {
    this.#widget = widget;
    this.#frame = new Frame(widget);
  }

  connect(): void {
    this.#connection = new AbortController();
    const { signal } = this.#connection;
    let typing: ReturnType<typeof setTimeout> | undefined;
    const onUse = (event: Event): void => {
      const host = this.#host();
      if (host && event.composedPath().includes(host)) this.#isStarted = true;
      clearTimeout(typing);
      typing = setTimeout(() => this.#look(), TYPING_PAUSE_MS);
    };
    for (const type of ["focusin", "input"]) document.addEventListener(type, onUse, { capture: true, signal });
    const timer = setInterval(() => document.hidden || this.#look(), LOOK_EVERY_MS);
    signal.addEventListener("abort", () => clearInterval(timer));
    this.#isStarted ||= this.#widget.hasAttribute("eager");
    this.#draw();
  }

  disconnect(): void {
    this.#connection.abort();
    this.#forget();
  }

  start(): void {
    this.#isStarted = true;
    if (this.#failure) this.#forget();
    this.#look();
    this.#draw();
  }

  #host(): Element | undefined {
    const root = this.#widget.getRootNode() as Document | ShadowRoot;
    try {
      return root.querySelector(this.#widget.getAttribute("for") ?? "") ?? undefined;
    } catch {
      return undefined;
    }
  }

  /** Notices a new text, editor or setting. */
  #look(): void {
    if (!this.#isStarted || this.#connection.signal.aborted) return;
    try {
      const host = this.#host();
      const found = this.#widget.editor ?? (host && findEditor(host));
      if (!found) throw new Error(`No query editor shows at “${this.#widget.getAttribute("for") ?? ""}”.`);
      const settings = readSettings(this.#widget, host);
      if (JSON.stringify(settings) !== JSON.stringify(this.#knowledge?.settings)) {
        this.#forget();
        this.#knowledge = new Knowledge(settings);
        // What was found under the old settings must not stay while the new statistics load.
        this.#draw();
      }
      const isOtherEditor = found !== this.#editor?.identity;
      this.#editor = adapt(found);
      if (isOtherEditor || this.#editor.text() !== this.#query) void this.#analyse();
    } catch (error) {
      this.#editor = this.#analysis = undefined;
      if (this.#failure === messageOf(error)) return;
      this.#failure = messageOf(error);
      this.#draw();
    }
  }

  #forget(): void {
    this.#job?.abort();
    this.#knowledge?.close();
    this.#knowledge = this.#query = this.#analysis = this.#failure = this.#notice = this.#early = undefined;
  }

  /** One analysis runs at a time. A text that changes meanwhile is found by the next look. */
  async #analyse(): Promise<void> {
    const [knowledge, query] = [this.#knowledge, this.#editor?.text()];
    this.#query = this.#isAnalysing ? undefined : query;
    if (this.#isAnalysing || !knowledge || query === undefined) return;
    this.#isAnalysing = true;
    const outcome = await knowledge.analyze(query).then(
      (report) => ({ analysis: query.trim() ? { query, report } : undefined, failure: undefined }),
      (error: unknown) => ({ analysis: undefined, failure: messageOf(error) }),
    );
    this.#isAnalysing = false;
    if (knowledge !== this.#knowledge) return;
    if (this.#analysis && query !== this.#analysis.query && !this.#job) this.#notice = undefined;
    [this.#analysis, this.#failure] = [outcome.analysis, outcome.failure];
    this.#draw();
    if (this.#analysis) this.#emit("report", this.#analysis);
  }

  /** `knowledge` is what vouches for the change. An undo needs none. */
  #replace(before: string, after: string, knowledge?: Knowledge): void {
    this.#look();
    const editor = this.#editor;
    if (editor?.text() !== before || (knowledge && knowledge !== this.#knowledge)) {
      this.#notice = {
        text: `The ${editor?.text() === before ? "endpoint or its settings have" : "query has"} changed, so nothing was applied.`,
      };
      return this.#draw();
    }
    editor.replace(after);
    const isUndo = this.#lastChange?.after === before && this.#lastChange.before === after;
    this.#lastChange = isUndo ? undefined : { identity: editor.identity, before, after: editor.text() };
    this.#emit("apply", { query: after, previous: before });
    this.#look();
  }

  /** Work on the endpoint, which the user has asked for and can cancel. Its last word is for `query` under `knowledge`. */
  async #run(
    knowledge: Knowledge,
    query: string,
    work: (control: Control) => Promise<string | undefined>,
  ): Promise<void> {
    const job = (this.#job = new AbortController());
    this.#notice = { text: "Asking the endpoint…" };
    this.#draw();
    const onProgress: Control["onProgress"] = ({ message, diagnosis }) => {
      this.#frame.showNotice((this.#notice = { text: message }));
      if (!diagnosis || knowledge !== this.#knowledge) return;
      this.#early = { query, diagnosis };
      this.#draw();
    };
    const notice = await work({ signal: job.signal, onProgress }).then(
      (text): Notice | undefined => (text ? { text } : undefined),
      (error: unknown): Notice =>
        job.signal.aborted ? { text: "Cancelled." } : { text: messageOf(error), isError: true },
    );
    if (knowledge !== this.#knowledge)
      this.#notice = { text: "Cancelled, since the endpoint or its settings changed." };
    else if (this.#editor?.text() === query) this.#notice = notice;
    else
      this.#notice = {
        ...notice,
        text: `For an earlier text: ${notice?.text ?? "the result shows when that text is back."}`,
      };
    this.#job = this.#early = undefined;
    this.#draw();
    await this.#analyse();
  }

  #endpointActions(knowledge: Knowledge, endpoint: Endpoint, query: string): Partial<Actions> {
    const run = (work: (control: Control) => Promise<string | undefined>): void =>
      void this.#run(knowledge, query, work);
    const tune = async (control: Control): Promise<undefined> => {
      const tuning = await knowledge.tune(endpoint, query, control);
      if (knowledge !== this.#knowledge) return;
      this.#tunings.add(knowledge.settings, tuning);
      this.#emit("tune", tuning);
    };
    return {
      harvest: () => run((control) => knowledge.harvest(endpoint, query, control)),
      verify: (check) => run((control) => knowledge.verify(endpoint, query, check, control)),
      tune: () => run(tune),
    };
  }

  #actions(): Actions {
    const [editor, knowledge, job, change] = [this.#editor, this.#knowledge, this.#job, this.#lastChange];
    const { query, report } = this.#analysis ?? {};
    const endpoint = knowledge?.settings.endpoint;
    const isValid = report?.findings.every(({ rule }) => rule !== "syntax");
    const canUndo = change && change.identity === editor?.identity && change.after === query;
    return {
      start: !this.#isStarted || this.#failure ? () => this.start() : undefined,
      select: (range) => editor?.text() === query && editor?.select(range),
      replace:
        query === undefined || editor?.isReadOnly() ? undefined : (text) => this.#replace(query, text, knowledge),
      undo: canUndo ? () => this.#replace(change.after, change.before) : undefined,
      cancel: job && (() => job.abort()),
      ...(knowledge && endpoint && query && isValid && !job && this.#endpointActions(knowledge, endpoint, query)),
    };
  }

  #draw(): void {
    const [analysis, actions] = [this.#analysis, this.#actions()];
    const tuning = analysis && this.#knowledge && this.#tunings.find(this.#knowledge.settings, analysis.query);
    const early = this.#early?.query === analysis?.query ? this.#early : undefined;
    const isLoading = this.#isStarted && !this.#failure && (this.#isAnalysing || this.#query === undefined);
    const notes = [...(this.#knowledge?.problems ?? []), ...(analysis?.report.notes ?? [])];
    this.#frame.draw({
      summary: analysis ? summarize(analysis.report) : isLoading ? "Loading…" : "",
      notice: this.#failure ? { text: this.#failure, isError: true } : this.#notice,
      buttons: toolbar(analysis, actions),
      body: [
        early
          ? earlyPanel(early.query, early.diagnosis, actions)
          : tuning && tuningPanel(tuning, analysis.query, actions),
        analysis && findingList(analysis, actions),
        ...notes.map((note) => element("p", { class: "note" }, ...prose(note))),
      ],
    });
  }

  #emit(name: string, detail: unknown): void {
    this.#widget.dispatchEvent(new CustomEvent(`sparql-advisor-${name}`, { detail, bubbles: true, composed: true }));
  }
}
