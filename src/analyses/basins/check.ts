import type { Engine } from '../../backends/engine.ts';
import type { Kernel } from '../../backends/kernel.ts';
import type { Accuracy } from '../../results/metadata.ts';
import { roundStep } from '../../run/accuracy/search-step.ts';
import { pickRows } from '../../run/rows.ts';
import type { Guide, Labeller } from './label-rows.ts';
import { ATTRACTOR_COLUMN, type BasinsPlan } from './plan.ts';
import type { LabelledRow } from './tally.ts';

/** Some rows lie so close to the edge of a basin that any change moves them across. */
const TOLERANCE = 0.01;

/**
 * Labels a spread of rows again, in f64 at half the step. `error` is the share whose label changes. `falseDivergence`
 * is the share of all rows that diverged only because of the step, which half the step need not cure.
 */
export async function checkLabels(
  plan: BasinsPlan,
  engine: Engine,
  guide: Guide,
  labeller: Labeller,
  used: Kernel,
  witnesses: readonly LabelledRow[],
  falseDivergence: number,
): Promise<Accuracy> {
  const { time } = plan;
  const rows = witnesses.length;
  const kernel = await engine.loadExact(labeller.program, { rows, settings: labeller.settings(0, 2) });
  const [categories, times] = await labeller.label(
    kernel,
    pickRows(
      plan.rows,
      witnesses.map(({ row }) => row),
    ),
    rows,
    2,
  );
  const undecided = guide.labels.length + 1;
  const changed = witnesses.filter((first, k) => {
    if (first.category === categories[k]) return false;
    if (first.category !== undecided && categories[k] !== undecided) return true;
    // A row that only just arrives in one run may only just fail to in the other.
    return (first.category === undecided ? times[k] : first.time) < (time.end - time.start) / 2;
  });
  const error = Math.max(changed.length / rows, falseDivergence);
  const tolerance = time.tolerance ?? TOLERANCE;
  const found = { error, ok: error <= tolerance, tolerance, rows_checked: rows, column: ATTRACTOR_COLUMN };
  if (found.ok) return found;
  const shorter = time.method === 'rk4' ? `--step ${roundStep(guide.step / 4)}` : 'a smaller time.rtol';
  const remedy = `Try ${used.precision === 'f32' ? '--precision f64, or ' : ''}${shorter}.`;
  const advice =
    falseDivergence > tolerance
      ? `Some rows diverge only because the step is too long for them. Try ${shorter}${time.method === 'rk4' ? ', or --method dopri5' : ''}.`
      : `${remedy} If that does not help, the basins are finely interwoven: their fractions may hold, but no single label does.`;
  return { ...found, advice };
}

export function accuracyWarnings({ ok, error, advice }: Accuracy): string[] {
  return ok
    ? []
    : [
        `Do not trust these labels: ${(100 * error).toFixed(1)}% of those checked change with a more exact integration. ${advice}`,
      ];
}
