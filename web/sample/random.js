/** Seeded choices, from a 32-bit linear congruential generator of which only the high bits are used. */
export class Random {
  #state;

  /** @param {number} seed */
  constructor(seed) {
    this.#state = seed >>> 0;
  }

  /** A number in [0, 1). */
  fraction() {
    this.#state = (Math.imul(this.#state, 1664525) + 1013904223) >>> 0;
    return this.#state / 2 ** 32;
  }

  /**
   * An integer from `low` to `high` inclusive. A `skew` above 1 favours the low end.
   * @param {number} low @param {number} high
   */
  integer(low, high, skew = 1) {
    return low + Math.floor(this.fraction() ** skew * (high - low + 1));
  }

  /** @param {string[]} choices */
  pick(choices, skew = 1) {
    return /** @type {string} */ (choices[this.integer(0, choices.length - 1, skew)]);
  }

  /**
   * The distinct values among `fewest` to `most` draws.
   * @param {number} fewest @param {number} most @param {() => string} draw
   */
  several(fewest, most, draw) {
    return [...new Set(Array.from({ length: this.integer(fewest, most) }, draw))];
  }

  /** One value with the given probability, else none. @param {number} probability @param {() => string} draw */
  maybe(probability, draw) {
    return this.fraction() < probability ? [draw()] : [];
  }
}
