import type { Extension } from "@codemirror/state";
import { type Command, keymap } from "@codemirror/view";
import { applyProven, formatQuery } from "./commands.js";

const SHIFT_ALT: Record<string, Command> = { f: formatQuery, o: applyProven };
/** What browsers give as the `keyCode` of a key that they cannot name, or that starts a composition. */
const UNNAMED_KEY_CODES = [0, 229];

export const keys: Extension = keymap.of([
  ...Object.entries(SHIFT_ALT).map(([letter, run]) => ({ key: `Shift-Alt-${letter}`, run })),
  // On macOS, Option+Shift+F is the key "Ï", and CodeMirror does not look for the letter under it.
  { any: (view, event) => isShiftAlt(event) && (SHIFT_ALT[letterUnder(event)]?.(view) ?? false) },
]);

function isShiftAlt({ shiftKey, altKey, ctrlKey, metaKey }: KeyboardEvent): boolean {
  return shiftKey && altKey && !ctrlKey && !metaKey;
}

/** `keyCode` follows the keyboard's layout, where `code` only names a position. */
function letterUnder({ keyCode, code }: KeyboardEvent): string {
  if (UNNAMED_KEY_CODES.includes(keyCode)) return /^Key([A-Z])$/.exec(code)?.[1]?.toLowerCase() ?? "";
  return keyCode >= 65 && keyCode <= 90 ? String.fromCharCode(keyCode).toLowerCase() : "";
}
