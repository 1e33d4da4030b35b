import type { Range } from "sparql-advisor";
import { reveal, spotlight } from "./editor.js";

type Handlers = Record<"onMouseEnter" | "onMouseLeave" | "onFocus" | "onBlur" | "onClick", () => void>;

/** Event handlers that light up a range of the editor's text, and go to it on a click. */
export function linkTo(range: Range): Handlers {
  const on = (): void => spotlight(range);
  const off = (): void => spotlight(undefined);
  return { onMouseEnter: on, onFocus: on, onMouseLeave: off, onBlur: off, onClick: () => reveal(range) };
}
