import type { Engine } from '../../backends/engine.ts';
import { REGIMES } from '../../epidemic/regime/regime.ts';
import type { Rows } from '../../run/rows.ts';
import { spreadOf } from '../../run/rows.ts';
import type { RowMeasures, RowMeasuresJob } from './row-measures-job.ts';

export interface RegimeCheck {
  rows_checked: number;
  /** How many of them have another regime by the wider search of `analyze`. */
  rows_wrong: number;
}

/** One row is checked for so many, within these bounds. A row's search costs as much as thousands of rows of the map. */
const [ROWS_FOR_EACH, FEWEST_CHECKED, MOST_CHECKED] = [20_000, 6, 32];
/** The nominal time of one search. */
const SEARCH_SECONDS = 0.03;

/** Compares some rows' regimes with what the search of `analyze` finds, taking turns among the labels. */
export async function checkRegime(
  job: RowMeasuresJob,
  rows: Rows,
  kept: readonly { row: number; regime: number }[],
  engine: Engine,
): Promise<{ check: RegimeCheck; advice?: string }> {
  const wanted = Math.min(MOST_CHECKED, Math.max(FEWEST_CHECKED, rows.count / ROWS_FOR_EACH));
  const groups = REGIMES.map((_, code) => kept.filter(({ regime }) => regime === code)).filter(
    (group) => group.length > 0,
  );
  const each = Math.max(2, Math.ceil(wanted / groups.length));
  const checked = groups.flatMap((group) => spreadOf({ start: 0, end: group.length }, each).map((k) => group[k]));
  const found = await Promise.all(
    checked.map(async ({ row, regime }) => {
      const inputs = rows.take(row, 1).slice(0, job.free.length);
      const { columns } = await engine.runner.run<RowMeasures>(
        job,
        { inputs, rows: 1, isThorough: true },
        SEARCH_SECONDS,
      );
      return { inputs, regime, better: columns[job.wanted.indexOf('regime')][0] };
    }),
  );
  const wrong = found.filter(({ regime, better }) => regime !== better);
  const check = { rows_checked: found.length, rows_wrong: wrong.length };
  if (wrong.length === 0) return { check };
  const [{ inputs, regime, better }] = wrong;
  const where = job.free.map((name, i) => `${name} = ${inputs[i][0]}`).join(', ');
  const example = `${where && `At ${where}, `}"episweep analyze" finds ${REGIMES[better] ?? 'no regime'}, not ${REGIMES[regime]}.`;
  return {
    check,
    advice: `A wider search gives another regime in ${wrong.length} of ${found.length} rows. ${example}`,
  };
}
