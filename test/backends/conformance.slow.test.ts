import { beforeEach, describe, expect, test } from 'vitest';
import { METHOD_NAMES } from '../../kernels/integrators/stepping.ts';
import { run, simulate } from '../../src/index.ts';
import reference from '../data/reference.json' with { type: 'json' };
import { needsBackend, SETUPS } from '../support/backends.ts';
import { expectClose } from '../support/close.ts';
import { columnOf } from '../support/table.ts';

const FINALS = Object.entries(reference).flatMap(([model, cases]) =>
  Array.isArray(cases) ? cases.filter((one) => 'final' in one).map((one) => ({ model, set: {}, ...one })) : [],
);
const OSCILLATOR = { parameters: { w: 1 }, states: { x: 0, v: 'w' }, equations: { x: 'v', v: '-w^2*x' } };
const DECAY = { parameters: { k: 1 }, states: { x: 1 }, equations: { x: '-k*x' }, time: { end: 1, step: 0.01 } };

describe.for(SETUPS)('$backend $precision', (setup) => {
  beforeEach((context) => needsBackend(context, setup.backend));
  const isDouble = setup.precision === 'f64';
  const tolerance = isDouble ? 1e-6 : 1e-3;
  const rowsOf = async (source, options = {}) => {
    const result = await run(source, { ...setup, ...options });
    expect(result).toMatchObject(setup);
    return { ...result, at: (name: string, row = 0) => result.table.getChild(name).get(row) };
  };

  test.for(FINALS)('final state of $model $set', async ({ model, set, final }) => {
    const { at, accuracy } = await rowsOf(model, { set });
    for (const [state, value] of Object.entries(final)) expectClose(at(state), value, tolerance, 1e-9, state);
    expect(accuracy.ok).toBe(true);
  });

  test('halving the step divides the error by sixteen', async () => {
    // x' = x cos t, whose solution is exp(sin t), also tests the times at which the stages are taken.
    const errors = [];
    for (const step of isDouble ? [0.04, 0.02] : [0.5, 0.25]) {
      const { at } = await rowsOf({ states: { x: 1 }, equations: { x: 'x*cos(t)' }, time: { end: 2, step } });
      errors.push(Math.abs(at('x') - Math.exp(Math.sin(2))));
    }
    expectClose(Math.log2(errors[0] / errors[1]), 4, isDouble ? 0.01 : 0.05);
  });

  describe.for(METHOD_NAMES)('%s', (method) => {
    test('every measure, against sin(w t)', async () => {
      const measures = {
        first: 'initial(v)',
        last: 'final(x^2 + t)',
        high: 'max(x)',
        low: 'min(3*x + 1)',
        corner: 'max(abs(x))',
        average: 'mean(x)',
        area: 'integral(x^2)',
        when_high: 'time_of_max(x*exp(-t/10))',
        crossing: 'time_when(x < -0.5)',
        both: 'time_when(x > 0.5 and v < 0)',
        at_once: 'time_when(v > 0)',
        never: 'time_when(x > 2)',
        mixed: 'w*high - low + max(w, 1.5)',
      };
      const frequencies = [1, 1.3, 2];
      const { at } = await rowsOf({
        ...OSCILLATOR,
        time: { end: 7, step: 0.005, method },
        measures,
        sweep: { w: frequencies },
      });
      for (const [row, w] of frequencies.entries()) {
        const expected = {
          first: w,
          last: Math.sin(7 * w) ** 2 + 7,
          high: 1,
          low: -2,
          corner: 1,
          average: (1 - Math.cos(7 * w)) / (7 * w),
          area: 3.5 - Math.sin(14 * w) / (4 * w),
          when_high: Math.atan(10 * w) / w,
          crossing: (7 * Math.PI) / (6 * w),
          both: Math.PI / (2 * w),
          at_once: 0,
          mixed: w + 2 + Math.max(w, 1.5),
        };
        const allowed = method === 'rk4' || !isDouble ? tolerance : 1e-5;
        for (const [name, value] of Object.entries(expected)) expectClose(at(name, row), value, allowed, 1e-9, name);
        expect(at('never', row)).toBeNull();
      }
    });

    test('measures ignore what comes before discard, and time may start anywhere', async () => {
      const measures = { high: 'max(x)', when: 'time_of_max(x)', area: 'integral(x)', average: 'mean(x)' };
      const { at } = await rowsOf({
        ...DECAY,
        time: { start: -1, discard: 0.333, end: 2, step: 0.01, method },
        measures,
      });
      const area = Math.exp(-1.333) - Math.exp(-3);
      const expected = { x: Math.exp(-3), high: Math.exp(-1.333), when: 0.333, area, average: area / 1.667 };
      for (const [name, value] of Object.entries(expected)) expectClose(at(name), value, tolerance, 0, name);
    });

    test('a row that blows up is diverged and null, and its neighbours are right', async () => {
      // x = x0/(1 - x0 t) is infinite before t = 1 if x0 > 1.
      const starts = [0.5, 2, -1, 50, 0.25];
      const document = { states: { x: 1 }, equations: { x: 'x^2' }, time: { end: 1, step: 0.005, method } };
      const { table, at, accuracy, warnings } = await rowsOf({
        ...document,
        sweep: { x: starts },
        measures: { top: 'max(x)' },
      });
      expect(columnOf(table, 'status')).toEqual(['ok', 'diverged', 'ok', 'diverged', 'ok']);
      expect(columnOf(table, 'initial_x')).toEqual(starts);
      expect([at('x', 1), at('top', 1), at('x', 3)]).toEqual([null, null, null]);
      for (const row of [0, 2, 4]) expectClose(at('x', row), starts[row] / (1 - starts[row]), tolerance);
      expect(accuracy.ok).toBe(true);
      expect(warnings.join()).toMatch(/2 rows diverged/);
    });

    test('a rate that jumps in time', async () => {
      const equations = { x: 'if(t < 0.5, -1, -3)*x + 0*k' };
      const { at } = await rowsOf({ ...DECAY, equations, time: { end: 1, step: 0.01, method } });
      expectClose(at('x'), Math.exp(-2), method === 'rk4' || !isDouble ? tolerance : 1e-5);
    });

    test('rates too large to print more than once', async () => {
      // The sum of 1/(k (k + 1)) telescopes, but no kernel can know that.
      const terms = Array.from({ length: 340 }, (_, k) => `x/((${k + 1} + y)*(${k + 2} + y))`);
      const document = {
        states: { x: 1, y: 0 },
        equations: { x: `cos(t)*(${terms.join(' + ')})`, y: 0 },
        sweep: { y: [0] },
      };
      const { at } = await rowsOf({ ...document, time: { end: 3, step: 0.02, method }, measures: { peak: 'max(x)' } });
      expectClose(at('x'), Math.exp((340 / 341) * Math.sin(3)), tolerance);
      expectClose(at('peak'), Math.exp(340 / 341), tolerance);
    });

    test('a trajectory at every recorded time', async () => {
      const document = { ...OSCILLATOR, time: { end: 3, step: 0.01, method }, sweep: { w: [1, 2] } };
      const { table } = await simulate(document, { ...setup, points: 7 });
      expect(columnOf(table, 't').slice(0, 7)).toEqual([0, 0.5, 1, 1.5, 2, 2.5, 3]);
      expect(table.numRows).toBe(14);
      for (const { t, x, w } of table) expectClose(x, Math.sin(w * t), 0, tolerance);
    });

    test('a row gives the same bits wherever it falls in a vector', async () => {
      const rates = Array.from({ length: 150 }, (_, row) => (row % 7 === 0 ? 0.9 : 0.1 + row / 50));
      const { table } = await rowsOf('sir', {
        method,
        end: 20,
        sweep: { beta: rates },
        measures: { peak: 'max(I)', when: 'time_when(I > 0.1)' },
      });
      for (const name of ['S', 'I', 'peak', 'when']) {
        expect(new Set(columnOf(table, name).filter((_, row) => row % 7 === 0)).size).toBe(1);
      }
    });
  });

  test('the peak of an epidemic is found between steps', async () => {
    const { at } = await rowsOf('sir', { measures: { peak: 'max(I)' } });
    expectClose(at('peak'), reference.sir[0].peak_I, isDouble ? 1e-8 : 1e-5);
  });

  test('a rise towards a limit peaks at the end', async () => {
    const { at } = await rowsOf({
      ...DECAY,
      equations: { x: '2 - x' },
      time: { end: 90, step: 0.05 },
      measures: { when: 'time_of_max(x)' },
    });
    expect(at('when')).toBe(90);
  });

  test('an undefined measure is null, and spoils nothing else', async () => {
    const measures = { root: 'max(sqrt(x - 0.5))', area: 'integral(log(x - 0.5))', ratio: '1/(k - 1)', low: 'min(x)' };
    const { at, warnings } = await rowsOf({ ...DECAY, measures });
    expect([at('root'), at('area'), at('ratio'), at('status')]).toEqual([null, null, null, 'ok']);
    expectClose(at('low'), Math.exp(-1), tolerance);
    expect(warnings.join()).toMatch(/"root" is undefined/);
  });

  test.for([0.3, 1 / 3, 5])('a step of %d lands on the end', async (step) => {
    const { at } = await rowsOf({
      states: { x: 0 },
      equations: { x: '3*t^2' },
      time: { end: 1, step },
      measures: { end: 'final(t)' },
    });
    expectClose(at('x'), 1, isDouble ? 1e-14 : 1e-6);
    expect(at('end')).toBe(1);
  });

  test.for([1, 3, 7, 33, 67, 1001])('%d rows', async (count) => {
    const { table } = await rowsOf({ ...DECAY, sweep: { k: { from: 0.5, to: 2, count } } });
    expect(table.numRows).toBe(count);
    for (const { k, x } of table) expectClose(x, Math.exp(-k), tolerance);
  });

  test('any name works', async () => {
    const states = [
      'β',
      'E',
      'e',
      'I',
      'in',
      'double',
      'f32',
      'constructor',
      '__proto__',
      'v1_0',
      'result',
      '感染',
      'exp',
    ];
    const parameters = [
      'lambda',
      'gamma',
      'R0',
      'this',
      'toString',
      'row',
      'pi',
      'null',
      'let',
      'float',
      'NaN',
      'K',
      'max',
    ];
    const { at } = await rowsOf({
      name: '"); */ #error `x` </script>',
      parameters: Object.fromEntries(parameters.map((name, i) => [name, (i + 1) / 10])),
      states: Object.fromEntries(states.map((name) => [name, 1])),
      equations: Object.fromEntries(states.map((name, i) => [name, `-${parameters[i]}*${name}`])),
      time: { end: 1, step: 0.01 },
      sweep: { lambda: [0.1], toString: [0.5], constructor: [1] },
      measures: { valueOf: 'min(__proto__)' },
    });
    for (const [i, name] of states.entries()) expectClose(at(name), Math.exp(-(i + 1) / 10), tolerance, 0, name);
    expectClose(at('valueOf'), Math.exp(-0.9), tolerance);
  });

  test('a hundred states', async () => {
    // A chain of equal stages holds the Poisson probabilities.
    const names = Array.from({ length: 100 }, (_, i) => `x${i}`);
    const { at } = await rowsOf({
      parameters: { k: 1 },
      states: Object.fromEntries(names.map((name, i) => [name, i === 0 ? 1 : 0])),
      equations: Object.fromEntries(names.map((name, i) => [name, `k*(${names[i - 1] ?? 0} - ${name})`])),
      time: { end: 80, step: 0.1 },
      sweep: { k: [1] },
    });
    let poisson = Math.exp(-80);
    for (const [i, name] of names.entries()) {
      expectClose(at(name), poisson, tolerance, 1e-9, name);
      poisson *= 80 / (i + 1);
    }
  });

  test.for([0.1, 0.01])('a slow rate with a step of %d does not stall', async (step) => {
    const end = step === 0.1 ? 150_000 : 20_000;
    const { at } = await rowsOf({ states: { x: 0.9 }, equations: { x: '4.6e-5*(1 - x)' }, time: { end, step } });
    expectClose(at('x'), 1 - 0.1 * Math.exp(-4.6e-5 * end), 1e-6);
  });

  test('a row that runs out of steps says so, and the others finish', async () => {
    const document = {
      parameters: { k: 1 },
      states: { x: 0 },
      equations: { x: 'k*(t - x)' },
      sweep: { k: [1, 1e6, 2] },
    };
    const { table, at, warnings } = await rowsOf({ ...document, time: { end: 1, method: 'dopri5', max_steps: 500 } });
    expect(columnOf(table, 'status')).toEqual(['ok', 'step-limit', 'ok']);
    expect(at('x', 1)).toBeNull();
    expectClose(at('x', 2), (1 + Math.exp(-2)) / 2, tolerance);
    expect(warnings.join()).toMatch(/stiff/);
  });

  test('the implicit method follows stiff rows beside mild ones', async () => {
    // Prothero and Robinson's problem, whose solution is sin t + exp(-k t).
    const document = { parameters: { k: 1 }, states: { x: 1 }, equations: { x: 'cos(t) - k*(x - sin(t))' } };
    const k = [0.1, 10, 1e3, 1e6];
    const options = { method: 'rosenbrock', end: 3, sweep: { k }, measures: { area: 'integral(x)' } };
    const { at } = await rowsOf(document, options);
    for (const [row, rate] of k.entries()) {
      expectClose(at('x', row), Math.sin(3) + Math.exp(-3 * rate), tolerance);
      expectClose(at('area', row), 1 - Math.cos(3) - Math.expm1(-3 * rate) / rate, tolerance);
    }
  });

  test.for(FINALS.filter(({ set }) => Object.keys(set).length === 0))(
    'adaptive steps on $model',
    async ({ model, final }) => {
      const { at } = await rowsOf(model, { method: 'dopri5' });
      for (const [state, value] of Object.entries(final)) expectClose(at(state), value, tolerance, 1e-9, state);
    },
  );
});
