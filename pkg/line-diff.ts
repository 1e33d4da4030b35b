// A diff of lines. The widget and the package's entry load as plain modules, which cannot import a library by its name.

const LINE_END = /\r\n?|\n/;
/** Past this many pairs of lines, all between the first and the last change counts as changed. */
const MOST_PAIRS = 250_000;

export type DiffLine = [mark: "-" | "+" | " ", text: string];

/** Every line of both texts. */
export function diffLines(beforeText: string, afterText: string): DiffLine[] {
  const [before, after] = [beforeText.trimEnd().split(LINE_END), afterText.trimEnd().split(LINE_END)];
  const shortest = Math.min(before.length, after.length);
  let [head, tail] = [0, 0];
  while (head < shortest && before[head] === after[head]) head++;
  while (head + tail < shortest && before.at(-1 - tail) === after.at(-1 - tail)) tail++;
  const same = (lines: string[]): DiffLine[] => lines.map((line) => [" ", line]);
  const middle = align(before.slice(head, before.length - tail), after.slice(head, after.length - tail));
  return [...same(before.slice(0, head)), ...middle, ...same(before.slice(before.length - tail))];
}

/** By the longest common subsequence. */
function align(before: string[], after: string[]): DiffLine[] {
  const width = after.length + 1;
  const lengths = new Uint16Array(before.length * width > MOST_PAIRS ? 0 : (before.length + 1) * width);
  const shared = (i: number, j: number): number => lengths[i * width + j] ?? 0;
  for (let i = before.length - 1; lengths.length > 0 && i >= 0; i--) {
    for (let j = after.length - 1; j >= 0; j--) {
      lengths[i * width + j] =
        before[i] === after[j] ? shared(i + 1, j + 1) + 1 : Math.max(shared(i + 1, j), shared(i, j + 1));
    }
  }
  const lines: DiffLine[] = [];
  for (let i = 0, j = 0; i < before.length || j < after.length;) {
    const [old, fresh] = [before[i], after[j]];
    const isRemoved = old !== undefined && (fresh === undefined || shared(i + 1, j) >= shared(i, j + 1));
    const mark = old === fresh ? " " : isRemoved ? "-" : "+";
    lines.push([mark, (mark === "+" ? fresh : old) ?? ""]);
    if (mark !== "+") i++;
    if (mark !== "-") j++;
  }
  return lines;
}
