import { expect, test } from 'vitest';
import { expectClose } from '../../support/close.ts';
import { reference } from '../../support/reference.ts';
import { basinsOf, fractionOf, range, rowsOf } from './support.ts';

test('the basin of the reversed Van der Pol oscillator has its known area', async () => {
  const result = await basinsOf('reversed-van-der-pol', { sweep: { x: range(-3, 3, 151), y: range(-3, 3, 151) } });
  expect(result.attractors).toMatchObject([{ type: 'equilibrium', state: { x: 0, y: 0 }, interval: null }]);
  expectClose(result.attractors[0].volume, 13.722, 0.005);
  expect(result).toMatchObject({ undecided: 0, suggested_end: null, warnings: [], accuracy: { ok: true } });
  expectClose(result.diverged, 1 - result.attractors[0].fraction, 1e-12);
});

test('saturated treatment has the endemic fraction of the reference', async () => {
  const { basin, equilibria } = reference['saturated-treatment'][0];
  const result = await basinsOf('saturated-treatment-basins');
  expect(result.rows).toBe(basin.grid.S[2] * basin.grid.I[2]);
  expectClose(fractionOf(result, 'endemic'), basin.endemic_fraction, 0, 0.002);
  expectClose(fractionOf(result, 'disease-free'), 1 - basin.endemic_fraction, 0, 0.002);
  expectClose(result.attractors[1].state.I, equilibria[2].state.I, 1e-9);
  expect(result.equilibria?.map(({ stability }) => stability)).toEqual(['stable', 'unstable', 'stable']);
});

test('the driven pendulum rests from 15% of its starts and rotates from the others', async () => {
  const result = await basinsOf('pendulum-basins', { sample: { count: 4096 } });
  const [rest, rotation] = result.attractors;
  expect(result.attractors.map(({ type }) => type)).toEqual(['equilibrium', 'cycle']);
  expectClose(rest.state.x, Math.asin(0.5), 1e-12);
  expectClose(rest.fraction, 0.15, 0, 0.01);
  expectClose(rotation.fraction, 0.85, 0, 0.01);
  // The torque balances the damping at a mean speed of 5, and areas shrink at the rate 0.1.
  expectClose(rotation.period, (2 * Math.PI) / 5, 0.002);
  expectClose(rotation.multiplier, Math.exp(-0.1 * (rotation.period as number)), 1e-3);
  const [low, high] = rest.interval as number[];
  expectClose(high - low, 2 * 1.96 * Math.sqrt((rest.fraction * (1 - rest.fraction)) / 4096), 0.01);
  expect([low < rest.fraction, rest.fraction < high]).toEqual([true, true]);
});

test('the starts of the SEITR study end at the saddle only if nobody is exposed or infected', async () => {
  const values = [0, 0.5, 1, 2.5, 4, 5];
  const result = await basinsOf('seitr', { sweep: { S: values, E: values, I: values, T: [0, 1, 5], R: [0, 1, 5] } });
  for (const { initial_E, initial_I, label } of rowsOf(result)) {
    expect(label).toBe(initial_E === 0 && initial_I === 0 ? 'disease-free' : 'endemic');
  }
  const byLabel = new Map(result.attractors.map((attractor) => [attractor.label, attractor]));
  expect(byLabel.get('disease-free')).toMatchObject({ stability: 'unstable', state: { E: 0, I: 0 } });
  expectClose(byLabel.get('endemic')?.state.I, reference.seitr[0].equilibria[1].state.I, 1e-9);
});

test.each([100, 3000])('no start of two cities at R0 = 1.001 is wrongly labelled by t = %d', async (end) => {
  const infected = [0, 1e-12, 1e-6, 1e-3, 0.003, 0.1, 2.5];
  const result = await basinsOf('two-city-sirs', {
    set: { beta: 0.3 * 1.001 - 0.05 },
    sweep: { I1: infected, I2: infected, S1: [0.5, 3, 5] },
    end,
  });
  for (const { initial_I1, initial_I2, label, time } of rowsOf(result)) {
    if (initial_I1 + initial_I2 === 0) expect(label).toBe('disease-free');
    else expect(['endemic', 'undecided']).toContain(label);
    expect(time === null).toBe(label === 'undecided');
  }
  expect(result.undecided).toBeGreaterThan(0.1);
  expect(result.warnings.join()).toContain(`--end ${result.suggested_end}`);
  expect(result.suggested_end).toBeGreaterThan(end);
});

test('the equilibria of SIR without births are one family', async () => {
  const result = await basinsOf('sir', { sweep: { S: range(0, 1, 21), I: range(0, 0.5, 21) }, end: 400 });
  expect(result.attractors).toMatchObject([
    { type: 'equilibrium', family: { dimension: 1 }, state: { I: 0 }, fraction: 1 },
  ]);
  expect(result.accumulating).toEqual(['R']);
});

test('the biennial epidemic of seasonal SEIR is one cycle', async () => {
  const { set, period } = reference['seasonal-seir'][1];
  const result = await basinsOf('seasonal-seir', { set, sweep: { I: [1e-4, 2e-4] } });
  expect(result.attractors).toMatchObject([{ type: 'cycle', fraction: 1, period: expect.closeTo(period, 8) }]);
});

test.for([4.1, 12])('with no step given, a basin that fills little of a box %d wide has its area', async (half) => {
  const { attractors } = await basinsOf({
    states: { x: 0, y: 0 },
    equations: { x: '-y', y: 'x + (x^2 - 1)*y' },
    time: { end: 100 },
    sweep: { x: range(-half, half, 201), y: range(-5.4, 5.4, 201) },
  });
  expectClose(attractors[0].volume, 13.722, 0.005);
});

test('a stiff infection arrives although its states grow by many powers of ten on the way', async () => {
  const result = await basinsOf({
    states: { T: 1e6, I: 0, V: 1 },
    equations: { T: '1e4 - 0.01*T - 2.4e-8*T*V', I: '2.4e-8*T*V - I', V: '3000*I - 23*V' },
    infected: ['I', 'V'],
    time: { end: 1000 },
    sweep: { V: [1e-6, 1e-3, 1e7], T: [1e3, 1e6] },
  });
  expect(fractionOf(result, 'endemic')).toBe(1);
});

test('starts that run into a pole of the rates do not set the step', async () => {
  const result = await basinsOf({
    states: { x: 1 },
    equations: { x: '(x - 1)*(3 - x)/(1 + x)' },
    time: { end: 100 },
    sweep: { x: range(-0.45, 4.45, 50) },
  });
  expect(result.step).toBeGreaterThan(1e-3);
  expect(rowsOf(result).filter((row) => row.initial_x > 1 && row.end?.state.x !== 3)).toEqual([]);
});
