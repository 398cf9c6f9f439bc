import { OK, STATUSES } from '../../../kernels/integrators/status.ts';
import { QuantileSketch } from '../../numerics/quantile-sketch.ts';
import type { Batch } from '../../results/table.ts';
import type { Pause } from '../../run/control.ts';
import { statusWarnings } from '../../run/warnings.ts';

/** The spread of each state and output at each time, over the trajectories that do not fail. */
export class BandTally {
  /** By time, then by name. */
  private readonly sketches: QuantileSketch[][];
  private readonly endings = STATUSES.map(() => 0);

  constructor(
    private readonly names: readonly string[],
    points: number,
    capacity: number,
  ) {
    this.sketches = Array.from({ length: points }, () => names.map(() => new QuantileSketch(capacity)));
  }

  get finished(): number {
    return this.endings[OK];
  }

  /** Takes some rows as a `Recorder` records them. */
  add(recorded: Float64Array, rows: number): void {
    const endings = recorded.subarray(-rows);
    for (const status of endings) this.endings[status]++;
    for (const [point, sketches] of this.sketches.entries()) {
      for (let i = 0; i < sketches.length; i++) {
        const first = (point * (sketches.length + 1) + i) * rows;
        for (let row = 0; row < rows; row++) {
          const value = recorded[first + row];
          if (endings[row] === OK && Number.isFinite(value)) sketches[i].add(value);
        }
      }
    }
  }

  /** For each quantile, a column over time for each name. */
  async curves(quantiles: readonly number[], pause: Pause): Promise<Batch[]> {
    const curves = quantiles.map(() => this.names.map(() => new Float64Array(this.sketches.length)));
    for (const [point, sketches] of this.sketches.entries()) {
      for (const [i, sketch] of sketches.entries())
        for (const [k, value] of sketch.quantiles(quantiles).entries()) curves[k][i][point] = value;
      await pause();
    }
    return curves;
  }

  warnings(): string[] {
    const runs = this.endings.reduce((sum, count) => sum + count);
    const counts = Object.fromEntries(STATUSES.map((status, code) => [status, this.endings[code]]));
    const outcome = `The quantiles use only the ${this.finished} of ${runs} that finished, and so may be biased.`;
    const isPartial = ({ count }: QuantileSketch): boolean => count > 0 && count < this.finished;
    return [
      ...(runs === 1 ? ['There is only one run, so every quantile is the same. Add a "sweep".'] : []),
      ...statusWarnings(counts, 'run', this.finished > 0 ? outcome : undefined),
      ...this.names
        .filter((_, i) => this.sketches.some((sketches) => isPartial(sketches[i])))
        .map(
          (name) =>
            `At some times "${name}" is null in only some runs. Its quantiles at those times use the other runs.`,
        ),
    ];
  }
}
