import type { Example } from "../../sample/examples.js";
import { openTab } from "./tabs.js";

export const SAMPLE_ID = "sample";
export const SAMPLE_TAB = { target: SAMPLE_ID, statistics: [SAMPLE_ID] };

export function openExample({ title, query }: Example): void {
  openTab({ ...SAMPLE_TAB, name: title, query });
}
