import { expect, test } from 'vitest';
import { simulate } from '../../src/api/simulate.ts';

const finalOf = async (events) => {
  const model = { states: { x: 1, y: 0 }, equations: { x: 0, y: 0 }, events, time: { end: 2 } };
  return (await simulate(model, { backend: 'wasm' })).final[0];
};
const [double, add] = [
  { when: 't > 1', set: { x: '2*x' } },
  { when: 't > 1', set: { x: 'x + 3' } },
];

test.each([
  ['the highest priority runs first', { double: { ...double, priority: 1 }, add: { ...add, priority: 't + 1' } }, 8],
  ['a tie keeps the order of the file', { double: { ...double, priority: 1 }, add: { ...add, priority: 1 } }, 5],
  ['an event at a time waits its turn', { double: { at: 1, set: double.set }, add: { ...add, priority: 0 } }, 8],
  ['values may date from the trigger', { double, add: { ...add, values_from: 'trigger' } }, 4],
  ['a persistent event stays due', { double, add: { ...add, when: 't > 1 and x < 2', persistent: true } }, 5],
  ['another is dropped', { double, add: { ...add, when: 't > 1 and x < 2', persistent: false } }, 2],
  ['an event may fire at the start', { add: { ...add, when: 'x > 0', at_start: true } }, 4],
])('%s', async (_, events, x) => {
  expect((await finalOf(events)).x).toBe(x);
});

test('a root of a state that rises very slowly from zero is defined', async () => {
  const model = {
    states: { a: 0, b: 0, c: 0, y: 0, z: 1 },
    equations: { a: 1, b: 'a^3', c: 'b^2', y: 'c^1.5', z: '-z' },
    time: { end: 1 },
  };
  const { final } = await simulate(model, { backend: 'wasm', method: 'rosenbrock' });
  expect(final[0].c).toBeCloseTo(1 / 144, 8);
});
