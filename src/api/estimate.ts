import { planSweep } from '../analyses/sweep/plan.ts';
import { withEngine } from '../node/engine/node-engine.ts';
import { loadStudy, type Source } from '../node/files/load-study.ts';
import { type EstimateResult, estimateSweep } from '../node/results/estimate-sweep.ts';
import { checkDestination } from '../node/results/open-writer.ts';
import { shardOf } from '../results/shard.ts';
import type { RunOptions } from './run.ts';

export type { EstimateResult };

/** What `run` would cost with the same options, from about a second's worth of its rows. Writes no table. */
export async function estimate(source: Source, options: RunOptions = {}): Promise<EstimateResult> {
  const started = performance.now();
  const { out, shard = { index: 1, count: 1 } } = options;
  checkDestination(out);
  const plan = planSweep(await loadStudy(source, options));
  const range = shardOf(shard, plan.rows.count);
  return withEngine(options, (engine) => estimateSweep(plan, engine, { range, out, started }));
}
