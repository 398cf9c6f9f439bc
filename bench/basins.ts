import { join } from 'node:path';
import { basins, run } from '../src/index.ts';
import { against, medianSeconds, printTable, scratchFolder } from './measure.ts';

/** A basin map stops each row once it is decided. The plain sweep takes every row to the same horizon. */
export async function benchBasins(): Promise<void> {
  const options = {
    sweep: { S: { from: 0, to: 100, count: 1024 }, I: { from: 0, to: 10, count: 1024 } },
    out: join(scratchFolder(), 'map.arrow'),
  };
  const [mapped, swept] = await medianSeconds([
    () => basins('saturated-treatment', options),
    () => run('saturated-treatment', options),
  ]);
  printTable('Basins of saturated-treatment, 1024 x 1024', [
    ['basins', `${mapped.toFixed(2)} s`],
    ['run', `${swept.toFixed(2)} s`],
    against('basins / run', mapped / swept, 'at most', 0.5),
  ]);
}
