import { range } from 'd3';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ALL_BYTES, packColumn, SHORT_BYTES, unpackColumn } from '../../src/viewer/data/pack-column.ts';
import { contourLines, latticeOf } from '../../src/viewer/draw/contour.ts';
import { project } from '../../src/viewer/draw/lines.ts';
import { nameText } from '../../src/viewer/draw/names.ts';
import { scaleOf, ticksOf } from '../../src/viewer/draw/scale.ts';
import { svgText } from '../../src/viewer/draw/shape.ts';
import { plainText } from '../../src/viewer/draw/text.ts';
import { equationPieces } from '../../src/viewer/page/mathml.ts';
import { hashOf, stateFrom } from '../../src/viewer/page/state.ts';

const steps = range(-20, 21);

test('the contour of a paraboloid is one closed circle', () => {
  const [line, ...others] = contourLines(
    latticeOf(steps, steps, (i, j) => steps[i] ** 2 + steps[j] ** 2),
    150.5,
  );
  expect(others).toEqual([]);
  expect(line.at(-1)).toEqual(line[0]);
  for (const [x, y] of line) expect(Math.abs(Math.hypot(x, y) - Math.sqrt(150.5))).toBeLessThan(0.02);
});

test('no contour follows the border of the map or of missing values', () => {
  expect(
    contourLines(
      latticeOf(steps, steps, (i) => (steps[i] > 0 ? Number.NaN : 5)),
      1,
    ),
  ).toEqual([]);
});

test('a thinned curve keeps a spike of one point, and breaks at a gap', () => {
  const xs = range(50_000);
  const ys = xs.map((i) => (i === 777 ? 1 : i === 40_000 ? Number.NaN : 0));
  const lines = project(xs, ys, { x: scaleOf({ range: [0, 50_000] }, 0, 500), y: scaleOf({ range: [0, 1] }, 0, 100) });
  expect(lines).toHaveLength(2);
  expect(Math.max(...lines[0].map(([, y]) => y))).toBe(100);
  expect(lines.flat().length).toBeLessThan(2000);
});

test('any range gets at least two ticks, inside it and with different labels', () => {
  const ranges = fc.record({
    power: fc.integer({ min: -200, max: 200 }),
    from: fc.double({ min: 1, max: 10, noNaN: true }),
    growth: fc.integer({ min: -90, max: 300 }),
    isLog: fc.boolean(),
    sign: fc.constantFrom(1, -1),
  });
  fc.assert(
    fc.property(ranges, ({ power, from, growth, isLog, sign }) => {
      const ends = [1, 1 + 10 ** (growth / 10)]
        .map((factor) => sign * factor * from * 10 ** power)
        .sort((a, b) => a - b);
      const labelled = ticksOf({ range: ends as [number, number], isLog }, 6).filter(({ label }) => label);
      expect(new Set(labelled.map(({ label = '' }) => plainText(label))).size).toBe(labelled.length);
      expect(labelled.length).toBeGreaterThan(1);
      for (const { value } of labelled)
        expect(Math.abs(scaleOf({ range: ends as [number, number], isLog }, 0, 1).at(value) - 0.5)).toBeLessThan(0.501);
    }),
    { seed: 1, numRuns: 300 },
  );
});

test.each([
  ['beta_h', 'βh'],
  ['alpha12', 'α12'],
  ['mu', 'μ'],
  ['Mu', 'Μ'],
  ['initial_S1', 'initial S1'],
  ['attack_rate', 'attack rate'],
  ['constructor', 'constructor'],
  ['感染', '感染'],
])('%s is set as %s', (name, text) => expect(plainText(nameText(name))).toBe(text));

test.each([
  ['a - (b - c)', 'a − ( b − c )'],
  ['a - (b + c)*d', 'a − ( b + c ) d'],
  ['a*-b', 'a ( − b )'],
  ['-(a + b)', '− ( a + b )'],
  ['a/b/c*d', 'frac[ a d b c ]'],
  ['a/(b/c)', 'frac[ a frac[ b c ] ]'],
  ['(-a)^2 - a^2', 'sup[ ( − a ) 2 ] − sup[ a 2 ]'],
  ['(a*b)^c', 'sup[ ( a b ) c ]'],
  ['2*3', '2 ⋅ 3'],
])('%s keeps its meaning when typeset', (expression, expected) => {
  const markup = equationPieces('x', expression, false)
    .slice(1)
    .map((piece) => svgText(piece, () => ''))
    .join('');
  const text = markup
    .replace(/<m(frac|sup)>/g, ' $1[ ')
    .replace(/<\/m(frac|sup)>/g, ' ] ')
    .replace(/<[^>]*>/g, ' ');
  expect(text.trim().replace(/\s+/g, ' ')).toBe(expected);
});

test('a packed column comes back exactly in eight bytes, and to eight digits in five', () => {
  fc.assert(
    fc.property(fc.float64Array({ minLength: 1, maxLength: 50 }), (values) => {
      expect(unpackColumn(packColumn(values, ALL_BYTES), values.length)).toEqual(values);
      for (const [i, value] of unpackColumn(packColumn(values, SHORT_BYTES), values.length).entries()) {
        if (!Number.isFinite(values[i])) expect(value).toBe(values[i]);
        else expect(Math.abs(value - values[i])).toBeLessThanOrEqual(4e-9 * Math.abs(values[i]) + 1e-315);
      }
    }),
    { seed: 1 },
  );
});

test('the state survives the address, whatever its names', () => {
  const state = {
    view: { chart: 'map', column: 'a&b=c #%+', xRange: [-1e21, 1e21], contours: false, at: { β: 'high, 2' } },
    set: new Map([['__proto__', 1e-7]]),
    zoom: new Map([['x.y', [0.5, 2]]]),
    run: new Map(),
    backend: 'gpu',
  };
  expect(stateFrom(`#${hashOf(state)}`)).toEqual(state);
});
