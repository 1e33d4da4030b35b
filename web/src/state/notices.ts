import { signal } from "@preact/signals";
import { messageOf } from "../ui/format.js";
import { Cancelled } from "./cancelled.js";

export interface Notice {
  text: string;
  /** Warnings and errors stay until they are dismissed. */
  tone: "info" | "warning" | "error";
  action?: { label: string; run: () => void };
}

const SHOWN_MS = 6000;
const SHOWN_WITH_ACTION_MS = 15_000;
const MOST_SHOWN = 4;

export const notices = signal<Notice[]>([]);

export function notify(text: string, tone: Notice["tone"] = "info", action?: Notice["action"]): void {
  const notice = { text, tone, action };
  notices.value = [...notices.peek().filter((shown) => shown.text !== text), notice].slice(-MOST_SHOWN);
  if (tone === "info") setTimeout(() => dismiss(notice), action ? SHOWN_WITH_ACTION_MS : SHOWN_MS);
}

export function notifyError(error: unknown): void {
  notify(messageOf(error), error instanceof Cancelled ? "info" : "error");
}

export function dismiss(notice: Notice): void {
  notices.value = notices.peek().filter((shown) => shown !== notice);
}
