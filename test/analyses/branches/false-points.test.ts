import { expect, it } from 'vitest';
import { expectClose } from '../../support/close.ts';
import { diagram, expectPoints } from './support.ts';

it('lists no fold where a branch of a food chain runs off to infinity', async () => {
  const equations = { x: 'x*(1 - x) - 4*x*y', y: '-0.25*y + 4*x*y - 3*y*z - p*(1 - exp(-5*y))', z: '-0.5*z + 3*y*z' };
  const { points, complete, warnings } = await diagram(equations, 0, 1, { states: { x: 1, y: 0, z: 0 } });
  // From AUTO-07p. The one true fold has a negative state.
  const expected = [0.106415, 0.229357, 0.31934, 0.4596, 0.503835, 0.75];
  expect(points.map(({ type }) => type).join(' ')).toBe('hopf hopf transcritical hopf hopf transcritical fold');
  for (const [i, value] of expected.entries()) expectClose(points[i].value, value, 0, 1e-6);
  expect([complete, warnings]).toEqual([false, [expect.stringContaining('without bound')]]);
});

it.each([0.1, 0.5, 1.1, 1.5])('keeps the threshold under prevalence to the power %d', async (n) => {
  const infection = `0.77*exp(-7.6*(I/(S + I))^${n})*S*I/(S + I)`;
  const equations = { S: `0.018 - 0.018*S - ${infection}`, I: `${infection} - (0.318 + p)*I` };
  const result = await diagram(equations, 0, 3, { states: { S: 1, I: 1e-4 }, infected: ['I'] });
  expectPoints(result, [['transcritical', 0.452, { S: 1, I: 0 }, 'forward']]);
  expect(result.complete).toBe(true);
});

it('gives the threshold of a closed SEIR model', async () => {
  const equations = { S: '-p*S*I', E: 'p*S*I - E/3', I: 'E/3 - I/5', R: 'I/5' };
  const result = await diagram(equations, 0.05, 1, { states: { S: 0.99, E: 0, I: 0.01, R: 0 }, infected: ['E', 'I'] });
  expectPoints(result, [['transcritical', 0.2, { S: 1, I: 0 }]]);
});

it.each<[Record<string, string>, object]>([
  [{ x: '(p - 0.3)*x' }, {}],
  [{ S: '0.1 - p*S*I - 0.7*S*J - 0.1*S', I: 'p*S*I - 0.3*I', J: '0.7*S*J - 0.3*J' }, { infected: ['I', 'J'] }],
])('names a continuum at one value in %o', async (equations, more) => {
  const { points, unclassified, complete } = await diagram(equations, 0.05, 1, more);
  expect(points.filter(({ type }) => type === 'pitchfork')).toEqual([]);
  expect([complete, unclassified[0].reason]).toEqual([false, expect.stringContaining('continuum')]);
});
