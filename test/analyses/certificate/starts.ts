import { expect } from 'vitest';
import { compileFunction } from '../../../kernels/targets/javascript.ts';
import type { Certificate } from '../../../src/analyses/certificate/certificate.ts';
import { planSweep } from '../../../src/analyses/sweep/plan.ts';
import { runSweep } from '../../../src/analyses/sweep/run-sweep.ts';
import { readExpression } from '../../../src/model/expression/resolve.ts';
import { modelScope } from '../../../src/model/scopes.ts';
import { studyFrom } from '../../../src/model/study.ts';
import { withEngine } from '../../../src/node/engine/node-engine.ts';
import { openWriter } from '../../../src/node/results/open-writer.ts';
import { seededRandom } from '../../../src/numerics/random/random.ts';

const STARTS = 100_000;

/** V as printed, through the ordinary compiler and not the polynomial code. */
export function printedV({ model, equilibrium, V }: Certificate) {
  const expr = readExpression(V, modelScope(studyFrom(model).model), { file: 'V' });
  const compiled = compileFunction([expr], Object.keys(equilibrium));
  const result = new Float64Array(1);
  return (point: ArrayLike<number>) => {
    compiled(point, result);
    return result[0];
  };
}

/** Columns of points with V <= level. A false region would fail first at its edge, so half lie within 0.1% of it. */
function startsInside(certificate: Certificate) {
  const [V, centre, random] = [printedV(certificate), Object.values(certificate.equilibrium), seededRandom(3)];
  const columns = centre.map(() => new Float64Array(STARTS));
  const point = new Float64Array(centre.length);
  for (let row = 0; row < STARTS; ) {
    const z = centre.map(() => random() - 0.5);
    const ray = certificate.proof.frame.map((line) => line.reduce((sum, entry, j) => sum + entry * z[j], 0));
    const isInside = (r: number) => {
      for (let i = 0; i < point.length; i++) point[i] = centre[i] + r * ray[i];
      return V(point) <= certificate.level;
    };
    let [low, high] = [0, 1];
    while (isInside(high)) [low, high] = [high, 2 * high];
    while (high - low > 1e-3 * high) {
      const middle = (low + high) / 2;
      if (isInside(middle)) low = middle;
      else high = middle;
    }
    if (!isInside(row % 2 ? low : low * random() ** (1 / centre.length))) continue;
    for (const [i, value] of point.entries()) columns[i][row] = value;
    row++;
  }
  return columns;
}

/** How many of 100,000 starts with V <= level do not come within 0.1% of the region's width of its centre by `end`. */
export async function countStrays(certificate: Certificate, end: number) {
  const [names, centre] = [Object.keys(certificate.equilibrium), Object.values(certificate.equilibrium)];
  const widths = certificate.proof.frame.map((line) => Math.hypot(...line));
  const columns = startsInside(certificate);
  const rtol = Math.max(1e-14, 1e-6 * Math.min(1, ...widths.map((width, i) => width / Math.abs(centre[i]))));
  const time = { end, method: 'dopri5' as const, rtol, atol: 1e-7 * Math.min(...widths), max_steps: 20_000 };
  const plan = planSweep(studyFrom({ ...certificate.model, time }), {
    count: STARTS,
    free: names,
    columns: names.map((name) => ({ name: `initial_${name}` })),
    take: (start, count) => columns.map((column) => column.slice(start, start + count)),
  });
  const target = { openWriter: (...args) => openWriter(undefined, ...args), canStartOver: false };
  const { table } = await withEngine({ threads: 1 }, (engine) => runSweep(plan, engine, target));
  expect(table?.numRows).toBe(STARTS);
  const finals = names.map((name) => [...(table?.getChild(name) ?? [])]);
  const hasArrived = (row: number) =>
    finals.every((final, i) => final[row] !== null && Math.abs(final[row] - centre[i]) <= 1e-3 * widths[i]);
  return columns[0].filter((_, row) => !hasArrived(row)).length;
}
