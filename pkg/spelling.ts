// Finds the name that a misspelt one was meant to be.

/** The closest of `names`, if one is close. Case, `-` and `_` do not count, nor does a missing end such as `Ms`. */
export function nearestName(given: string, names: readonly string[]): string | undefined {
  const plain = (name: string): string => name.toLowerCase().replace(/[-_]/g, "");
  const text = plain(given);
  let nearest: string | undefined;
  let least = text.length < 6 ? 2 : 3;
  for (const name of names) {
    const other = plain(name);
    const distance = Math.abs(text.length - other.length) < least ? editDistance(text, other) : least;
    if (distance < least) [nearest, least] = [name, distance];
  }
  return nearest ?? names.find((name) => text.length >= 4 && plain(name).startsWith(text));
}

/** The fewest insertions, deletions, replacements and swaps of neighbours that turn `a` into `b`. */
function editDistance(a: string, b: string): number {
  const table: number[][] = [];
  const at = (i: number, j: number): number => table[i]?.[j] ?? Infinity;
  for (let i = 0; i <= a.length; i++) {
    const row = [i];
    table.push(row);
    for (let j = 1; j <= b.length; j++) {
      const replaced = at(i - 1, j - 1) + Number(a[i - 1] !== b[j - 1]);
      const swapped = a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? at(i - 2, j - 2) + 1 : Infinity;
      row.push(Math.min(at(i - 1, j) + 1, at(i, j - 1) + 1, replaced, swapped));
    }
  }
  return at(a.length, b.length);
}
