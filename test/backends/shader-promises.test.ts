import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { flatten, instructionsOf } from '../../kernels/compile/listing.ts';
import { lower } from '../../kernels/compile/lower.ts';
import { apply, div, type Expr, sqrt, variable } from '../../kernels/expression/graph.ts';
import { store } from '../../kernels/program.ts';
import { printWgsl } from '../../kernels/targets/wgsl.ts';
import { planSweep } from '../../src/analyses/sweep/plan.ts';
import { run } from '../../src/index.ts';
import { studyFrom } from '../../src/model/study.ts';
import { withEngine } from '../../src/node/engine/node-engine.ts';
import { needsBackend } from '../support/backends.ts';
import { casePath } from '../support/cases.ts';
import { expectClose } from '../support/close.ts';
import { alterShaders } from '../support/shaders.ts';

const [a, b] = ['a', 'b'].map(variable);
const programOf = (...values: Expr[]) => ({
  precision: 'f32' as const,
  inputs: ['a', 'b'],
  settings: [],
  body: values.map((value, column) => store(column, value)),
});

beforeEach((context) => needsBackend(context, 'gpu'));
afterEach(() => void vi.restoreAllMocks());

test('whole weeks are whole', async () => {
  const sweep = { n: { from: -1400, to: 1400, count: 2801 } };
  const { table } = await run(casePath('whole-weeks'), { backend: 'gpu', sweep });
  const wrong = [...table].filter(({ n, weeks, weekday }) => weeks !== Math.ceil(n / 7) || weekday !== (n + 1400) % 7);
  expect(wrong.map(({ n }) => n)).toEqual([]);
});

test.for([0, 4, -4])('quotients and roots are correctly rounded on a device that is %d units out', async (units) => {
  const factor = `${1 + units * 2 ** -24}f`;
  alterShaders((code) => code.replaceAll('* 8388608f)', `* 8388608f * ${factor})`));
  const rows = 50_000;
  const scattered = (i: number, turn: number) => (1 + ((i * turn) % 1)) * 2 ** ((i % 61) - 30);
  const divisors = Float64Array.from({ length: rows }, (_, i) => (i % 2 ? 1 + (i % 997) : -scattered(3 * i, Math.E)));
  const tops = divisors.map((divisor, i) => (i % 2 ? divisor * (1 + (i % 1009)) : scattered(i, Math.PI)));
  tops.set([0, 1, 4 - 2 ** -22, 1 + 2 ** -23, 2 - 2 ** -23, 49]);
  const inputs = [tops, divisors].map((column) => column.map(Math.fround));
  const outputs = await withEngine({ backend: 'gpu' }, async (engine) => {
    const chunk = { rows, inputs, settings: new Map(), outputs: 2 };
    return (await engine.load(() => programOf(div(a, b), sqrt(a)), chunk)).run(chunk);
  });
  const right = [...inputs[0].map((top, i) => top / inputs[1][i]), ...inputs[0].map(Math.sqrt)].map(Math.fround);
  expect(right.filter((value, i) => value !== outputs[i]).slice(0, 5)).toEqual([]);
});

test('breakpoints and repeated events fall on whole weeks', async () => {
  const document = {
    parameters: { period: 7 },
    states: { x: 0, doses: 0 },
    equations: { x: 'floor(t/period)', doses: 0 },
    events: { dose: { at: 0.25, every: 'period', set: { doses: 'doses + 1' } } },
    time: { end: 100.5, step: 0.5 },
    sweep: { period: [3, 7, 11, 13, 14, 25] },
    measures: { third: 'time_when(floor(t/period) >= 3)' },
  };
  for (const { period, x, doses, third } of (await run(document, { backend: 'gpu' })).table) {
    const whole = Math.floor(100.5 / period);
    expectClose(x, (period * whole * (whole - 1)) / 2 + whole * (100.5 - whole * period), 1e-6);
    expectClose(third, 3 * period, 1e-6);
    expect(doses).toBe(whole + 1);
  }
});

test('a smooth rate keeps the fast division', () => {
  const study = studyFrom({ states: { x: 1 }, equations: { x: '1/(1 + x)' }, time: { end: 1 }, sweep: { x: [1, 2] } });
  const shader = printWgsl(lower(planSweep(study).task.program('rk4', 'f32')));
  expect(shader.match(/= \S+ \/ v\d+;/g)?.length).toBeGreaterThanOrEqual(4);
});

test('a long rate under error control rounds few of its quotients, which would be slow to compile', () => {
  const rate = Array.from({ length: 200 }, (_, k) => `${k + 1}/(${k + 1} + x)`).join(' + ');
  const study = studyFrom({ states: { x: 1 }, equations: { x: rate }, time: { end: 1 }, sweep: { x: [1, 2] } });
  const shader = printWgsl(lower(planSweep(study).task.program('rosenbrock', 'f32')));
  expect(shader.split('rounded_div').length).toBeLessThan(50);
});

test.for([
  ['sin', 3],
  ['exp', 2],
] as const)('no compiler can regroup the range reduction of %s', ([name, parts]) => {
  const computed = flatten(instructionsOf(lower(programOf(apply(name, a))))).filter((one) => one.kind === 'compute');
  const hidden = computed.filter(({ op }) => op === 'opaque').map(({ args }) => args[0]);
  expect(computed.filter(({ op, target }) => op === 'sub' && hidden.includes(target))).toHaveLength(parts);
});
