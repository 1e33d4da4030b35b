// The fingerprint by which GitHub's code scanning knows a line again after the lines above it have changed.

const WINDOW = 100;
const END_OF_FILE = "\uffff";
const BASE = 37n;

/**
 * A function from a line's number to its `primaryLocationLineHash`. GitHub's upload action computes the same, and warns
 * of any other value: a polynomial hash of the next 100 characters but spaces and tabs, and how often that has occurred.
 */
export function lineHashes(text: string): (line: number) => string {
  const plain = text.replace(/\r\n?/g, "\n").replace(/[ \t]/g, "") + END_OF_FILE;
  const starts = [0, ...Array.from(plain.matchAll(/\n/g), ({ index }) => index + 1)];
  const seen = new Map<string, number>();
  const windows = starts.map((start) => {
    const window = plain.slice(start, start + WINDOW);
    const occurrence = (seen.get(window) ?? 0) + 1;
    seen.set(window, occurrence);
    return { window, occurrence };
  });
  return (line) => {
    const { window = END_OF_FILE, occurrence = 1 } = windows[line - 1] ?? {};
    let hash = 0n;
    for (let at = 0; at < WINDOW; at++) hash = BigInt.asUintN(64, hash * BASE + BigInt(window.charCodeAt(at) || 0));
    return `${hash.toString(16)}:${occurrence}`;
  };
}
