/** Finds the line and column of an offset. Both count from 1, and columns in UTF-16 code units. */
export class Lines {
  readonly #text: string;
  readonly #starts = [0];

  constructor(text: string) {
    this.#text = text;
    for (const { index, 0: end } of text.matchAll(/\r\n?|\n/g)) this.#starts.push(index + end.length);
  }

  position(offset: number): { line: number; column: number } {
    let [low, high] = [0, this.#starts.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (this.start(middle + 1) <= offset) low = middle;
      else high = middle - 1;
    }
    return { line: low + 1, column: offset - this.start(low + 1) + 1 };
  }

  start(line: number): number {
    return this.#starts[line - 1] ?? this.#text.length;
  }

  /** Without its line end. */
  text(line: number): string {
    return this.#text.slice(this.start(line), this.start(line + 1)).replace(/\r?\n$|\r$/, "");
  }
}

/** The text with LF for each CRLF and CR. */
export function withLineFeeds(text: string): string {
  return text.replace(/\r\n?/g, "\n");
}
