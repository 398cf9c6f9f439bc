import { bitsAt } from './random/random.ts';

/** The least capacity at which every level of any stream has room. */
export const LEAST_SKETCH = 2048;
/** The top level's share of the capacity. Each level below has `DECAY` of the one above, so the shares sum to 0.9. */
const [TOP_SHARE, DECAY, NARROWEST] = [0.3, 2 / 3, 8];

/** A bound on the error in a quantile's rank, as a share of the values. It is statistical, with a wide margin. */
export const rankErrorOf = (capacity: number): number => 16 / capacity;

/**
 * Quantiles of a stream in fixed memory: exact up to `capacity` values, and then the KLL sketch (Karnin, Lang and
 * Liberty 2016), compacted only when full (Ivkin et al. 2019). The same values in the same order give the same answer.
 */
export class QuantileSketch {
  count = 0;
  /** The levels, from the top down. An item of level h stands for 2^h values. */
  private readonly items: Float64Array;
  private readonly starts = [0];
  private size = 0;
  private compactions = 0;
  private least = Infinity;
  private greatest = -Infinity;

  constructor(capacity: number) {
    this.items = new Float64Array(capacity);
  }

  add(value: number): void {
    if (this.size === this.items.length) this.compact();
    this.items[this.size++] = value;
    this.count++;
    if (value < this.least) this.least = value;
    if (value > this.greatest) this.greatest = value;
  }

  /** Linear between order statistics, as in NumPy and R: type 7 of Hyndman and Fan (1996). NaN without values. */
  quantiles(chances: readonly number[]): number[] {
    const { count, least, greatest } = this;
    const levels = this.starts.map((_, level) => this.itemsOf(level).sort());
    const [next, last] = [levels.map(() => 0), count - 1];
    let [passed, value] = [0, Number.NaN];
    // Merges the levels as far as is needed, so ranks must be asked for in order.
    function valueAt(rank: number): number {
      while (passed <= rank) {
        let lowest = 0;
        value = Infinity;
        for (let level = 0; level < levels.length; level++) {
          if (next[level] < levels[level].length && levels[level][next[level]] < value) {
            value = levels[level][next[level]];
            lowest = level;
          }
        }
        next[lowest]++;
        passed += 2 ** lowest;
      }
      return rank === 0 ? least : rank === last ? greatest : value;
    }
    if (count === 0) return chances.map(() => Number.NaN);
    const around = chances.map((chance) => [Math.floor(chance * last), Math.ceil(chance * last)]);
    const ranks = around.flat().sort((a, b) => a - b);
    const found = new Map(ranks.map((rank) => [rank, valueAt(rank)]));
    return around.map((pair, i) => {
      const [below, above] = pair.map((rank) => found.get(rank) as number);
      return below + (above - below) * (chances[i] * last - pair[0]);
    });
  }

  private endOf(level: number): number {
    return level === 0 ? this.size : this.starts[level - 1];
  }

  private itemsOf(level: number): Float64Array {
    return this.items.subarray(this.starts[level], this.endOf(level));
  }

  /** Sorts the lowest level that is over its share, and moves one item of each pair up a level, by a seeded coin. */
  private compact(): void {
    const { items, starts } = this;
    const top = starts.length - 1;
    let level = 0;
    let share = TOP_SHARE * items.length * DECAY ** top;
    for (; level < top && this.endOf(level) - starts[level] < Math.max(NARROWEST, share); share /= DECAY) level++;
    if (level === top) starts.push(0);
    const start = starts[level];
    const pairs = this.itemsOf(level).sort().length >> 1;
    const coin = bitsAt(1, 0, this.compactions++) & 1;
    for (let pair = 0; pair < pairs; pair++) items[start + pair] = items[start + 2 * pair + coin];
    items.copyWithin(start + pairs, start + 2 * pairs, this.size);
    starts[level] += pairs;
    for (let lower = 0; lower < level; lower++) starts[lower] -= pairs;
    this.size -= pairs;
  }
}
