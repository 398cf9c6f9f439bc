// A user's program. It is never run: `npm run typecheck` fails if it stops compiling.
import { basins, bifurcate, plot, run, sensitivity, simulate } from '../src/index.ts';

for (const job of [run('sir'), simulate('sir'), basins('sir'), sensitivity('sir'), bifurcate('sir')]) {
  await plot((await job).table);
}
await plot((await run('sir', { set: { beta: 1 } })).table);
await plot((await bifurcate('sir', { orbit: true })).table);

// @ts-expect-error Rows that went to a file are not in the result.
await plot((await run('sir', { out: 'sir.arrow' })).table);
