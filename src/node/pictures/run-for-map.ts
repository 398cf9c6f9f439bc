import { planSweep } from '../../analyses/sweep/plan.ts';
import { runSweep } from '../../analyses/sweep/run-sweep.ts';
import type { EngineOptions } from '../../backends/engine.ts';
import type { Study } from '../../model/study.ts';
import type { Control } from '../../run/control.ts';
import { withEngine } from '../engine/node-engine.ts';
import { plainOutput } from '../results/open-writer.ts';

/** Runs a study that has been cut down to what a map shows, which no sweep file could say. */
export function runForMap(
  study: Study,
  options: EngineOptions & Control,
  out: string,
): Promise<{ warnings: string[] }> {
  return withEngine(options, async (engine) => {
    await runSweep(planSweep(study), engine, { ...plainOutput(out), onProgress: options.onProgress });
    return { warnings: [...new Set([...study.warnings, ...engine.warnings])] };
  });
}
