import { notify } from "../state/notices.js";

/** `noun` names what is copied, as the start of a sentence. */
export async function copy(text: string, noun: string): Promise<void> {
  try {
    await navigator.clipboard.writeText(text);
    notify(`${noun} copied.`);
  } catch {
    notify(`The browser does not allow copying here. Select the ${noun.toLowerCase()} and copy it.`, "warning");
  }
}
