import type { Table } from 'apache-arrow';
import { compileFunction } from '../../../kernels/targets/javascript.ts';
import type { Engine } from '../../backends/engine.ts';
import { readExpression } from '../../model/expression/resolve.ts';
import { flag } from '../../model/option-names.ts';
import { modelScope } from '../../model/scopes.ts';
import type { Study } from '../../model/study.ts';
import type { ResultMetadata } from '../../results/metadata.ts';
import type { Target } from '../../run/driver.ts';
import { ATTRACTOR_COLUMN, planBasins, startReader } from '../basins/plan.ts';
import { runBasins } from '../basins/run-basins.ts';
import type { Certificate } from './certificate.ts';

/** How a proven region compares with the basin on a sample of starts. */
export interface BasinSample {
  /** The states that were swept. */
  over: string[];
  starts: number;
  /** Starts that reach the equilibrium. Those in the region count even if the run ended before they arrived. */
  converged: number;
  /** Starts in the region. */
  inside: number;
  /** Starts outside it whose fate the run left open. */
  undecided: number;
}

/** Past this share of undecided starts, the size of the basin is not known well enough to divide by. */
const MOST_UNDECIDED = 0.05;

export function shareOf({ inside, converged, undecided }: BasinSample): number | null {
  return converged > 0 && undecided <= MOST_UNDECIDED * converged ? inside / converged : null;
}

/** Runs `basins` on a study that sweeps only initial states, and puts the certificate in the result's metadata. */
export async function sampleBasin(
  study: Study,
  certificate: Certificate,
  engine: Engine,
  target: Target,
): Promise<{ basin: BasinSample; table?: Table }> {
  const plan = planBasins(study);
  const { states } = plan.system;
  const V = compileFunction([readExpression(certificate.V, modelScope(study.model), { file: 'V' })], states);
  const [startOf, value] = [startReader(plan), new Float64Array(1)];
  const isInside = (point: ArrayLike<number>): boolean => {
    V(point, value);
    return value[0] <= certificate.level;
  };
  const withProof = (metadata: ResultMetadata): ResultMetadata => Object.assign({ certificate }, metadata);

  let counts: { label: string; inside: number; outside: number }[] = [];
  const { attractors, rows, table } = await runBasins(plan, engine, {
    ...target,
    async openWriter(columns, metadata) {
      const at = columns.findIndex(({ name }) => name === ATTRACTOR_COLUMN);
      counts = (columns[at].categories ?? []).map((label) => ({ label, inside: 0, outside: 0 }));
      const writer = await target.openWriter(columns, withProof(metadata));
      return {
        write(batch) {
          for (const [row, code] of batch[at].entries())
            counts[code][isInside(startOf(batch, row)) ? 'inside' : 'outside']++;
          return writer.write(batch);
        },
        finish: (last) => writer.finish(withProof(last)),
        abandon: () => writer.abandon(),
      };
    },
  });

  // The region holds no other equilibrium.
  const own = attractors.find(
    ({ type, state }) => type === 'equilibrium' && isInside(states.map((name) => state[name])),
  );
  const outside = (label?: string): number => counts.find((count) => count.label === label)?.outside ?? 0;
  const inside = counts.reduce((sum, count) => sum + count.inside, 0);
  const lost = counts.filter((count) => count.inside > 0 && count.label !== own?.label && count.label !== 'undecided');
  for (const { label, inside: count } of lost) {
    engine.warnings.push(
      `${count} sampled initial conditions in the proven region were labelled "${label}". The integration is inaccurate there; try a smaller ${flag('step')}.`,
    );
  }
  const over = study.axes.map(({ name }) => name);
  return {
    basin: { over, starts: rows, converged: inside + outside(own?.label), inside, undecided: outside('undecided') },
    table,
  };
}
