import { describe, expect, test } from 'vitest';
import { constant } from '../../kernels/expression/graph.ts';
import { evaluate } from '../../kernels/expression/traverse.ts';
import { hasFixedStep, METHOD_NAMES, METHODS } from '../../kernels/integrators/stepping.ts';
import { basins, bifurcate, run, simulate } from '../../src/index.ts';
import { studyFrom } from '../../src/model/study.ts';
import { expectClose } from '../support/close.ts';
import { stepsOf } from '../support/method.ts';

/** Nonlinear, coupled and forced, with the solution x = exp(sin t), y = exp(-sin t). */
const FORCED = { states: { x: 1, y: 1 }, equations: { x: 'x^2*y*cos(t)', y: '-cos(t)/x' } };
const exact = (t: number) => [Math.exp(Math.sin(t)), Math.exp(-Math.sin(t))];
const errorOf = (states: number[], t: number) => Math.hypot(...states.map((value, i) => value - exact(t)[i]));
const orderOf = (error: (h: number) => number, h: number) => Math.log2(error(h) / error(h / 2));

describe.for(METHOD_NAMES)('%s', (method) => {
  const { order, embeddedOrder, stabilityLimit, denseOutput } = METHODS[method];
  const step = stepsOf(method, studyFrom(FORCED).model);

  test('converges at its order', () => {
    const globalError = (h: number) => {
      let states = exact(0);
      for (let k = 0; k < 2 / h; k++) states = step(k * h, states, h).states;
      return errorOf(states, 2);
    };
    expectClose(orderOf(globalError, 1 / 32), order, 0, 0.25);
  });

  test('estimates its error, if it does, at the order of its embedded solution', () => {
    const estimate = (h: number) => Math.hypot(...step(1, exact(1), h).errors);
    if (embeddedOrder === undefined) expect(step(1, exact(1), 0.1).errors).toEqual([]);
    else expectClose(orderOf(estimate, 1 / 64), embeddedOrder + 1, 0, 0.25);
  });

  test('has dense output that is as accurate as the method, up to fourth order', () => {
    const point = (time: number, states: number[], slopes: number[]) => ({
      time: constant(time),
      states: states.map(constant),
      slopes: slopes.map(constant),
    });
    const localError = (h: number) => {
      const { states, startSlopes, slopes } = step(1, exact(1), h);
      const inside = denseOutput(point(1, exact(1), startSlopes), point(1 + h, states, slopes), constant(0.3));
      return errorOf(evaluate(inside), 1 + 0.3 * h);
    };
    expect(orderOf(localError, 1 / 64)).toBeGreaterThan(Math.min(order, 4) - 0.25);
  });

  test('is stable up to its limit', () => {
    const decay = stepsOf(method, studyFrom({ states: { x: 1 }, equations: { x: '-x' } }).model);
    const growth = (h: number) => Math.abs(decay(0, [1], h).states[0]);
    if (stabilityLimit === Infinity) expect(growth(1e12)).toBeLessThan(1e-9);
    else expect([growth(0.999 * stabilityLimit) < 1, growth(1.001 * stabilityLimit) > 1]).toEqual([true, true]);
  });

  test('serves every command', async () => {
    const swept = await run({ ...FORCED, time: { end: 2, method }, measures: { peak: 'max(x)' } });
    expectClose(swept.columns[2].max, Math.E, 1e-4);
    expect([swept.accuracy.ok, swept.step !== null]).toEqual([true, hasFixedStep(method)]);
    expectClose((await simulate(FORCED, { end: 2, method })).final[0].x, exact(2)[0], 1e-4);

    const circle = {
      parameters: { p: 4 },
      states: { x: 0.5, y: 0 },
      equations: { x: 'p*x - 2*y - x*(x^2 + y^2)', y: '2*x + p*y - y*(x^2 + y^2)' },
      time: { end: 40, method },
    };
    const { attractors } = await basins(circle, { sweep: { x: [0.1, 3] } });
    expect(attractors).toMatchObject([{ type: 'cycle', fraction: 1, period: expect.closeTo(Math.PI, 6) }]);
    const { table } = await bifurcate(circle, { orbit: true, sweep: { p: [4] } });
    for (const { x } of table) expectClose(Math.abs(x), 2, 1e-4);
  });
});
