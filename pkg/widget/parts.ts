import { element, prose } from "../dom.js";

/** `key` lets the focus find the same button after a redraw. */
export function button(
  key: string,
  label: string,
  action: (() => void) | undefined,
  kind = "",
): HTMLElement | undefined {
  if (!action) return undefined;
  const node = element("button", { type: "button", part: "button", class: kind, "data-key": key }, label);
  node.addEventListener("click", action);
  return node;
}

export function bullets(lines: string[]): HTMLElement | undefined {
  return lines.length === 0 ? undefined : element("ul", {}, ...lines.map((line) => element("li", {}, ...prose(line))));
}
