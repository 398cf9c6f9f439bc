import { expect, test } from 'vitest';
import { InputError } from '../../src/model/errors.ts';
import { MAX_FILE_BYTES, MAX_STATES } from '../../src/model/limits.ts';
import { loadStudy } from '../../src/node/files/load-study.ts';
import { load, ratesOf } from './support.ts';

const lines = (count, line) => Array.from({ length: count }, (_, i) => line(i)).join('\n');
const withRate = (rate) => `states: {x: 1}\nequations:\n  x: ${rate}\n`;
const withStates = (count) =>
  `states:\n${lines(count, (i) => `  x${i}: 1`)}\nequations:\n${lines(count, (i) => `  x${i}: -x${i}`)}`;

test.for([
  ['file size', `# ${'x'.repeat(MAX_FILE_BYTES)}`, /larger than the limit of 4 MB/],
  ['nested lists', `name: ${'['.repeat(100_000)}`, /nested more than 32/],
  ['nested JSON', `{"name": ${'['.repeat(5000)}${']'.repeat(5000)}}`, /nested more than 32/],
  ['nested blocks', lines(1000, (i) => `${' '.repeat(i)}a:`), /nested more than 32/],
  ['nested dashes', `${'- '.repeat(20_000)}a`, /nested more than 32/],
  ['nested brackets', withRate(`${'('.repeat(5000)}x${')'.repeat(5000)}`), /200 levels/],
  ['a tower of powers', withRate(`x${'^x'.repeat(5000)}`), /200 levels/],
  ['aliases', `a: &a 1\nb: [${'*a, '.repeat(1001)}]`, /1,000 YAML aliases/],
  [
    'aliases of aliases',
    `a0: &a0 x\n${lines(12, (i) => `a${i + 1}: &a${i + 1} [${`*a${i}, `.repeat(9)}]`)}`,
    /aliases/,
  ],
  ['an alias of itself', 'name: &a [*a]', /"\*a"/],
  ['states', withStates(MAX_STATES + 1), /1,001 states .* limit of 1,000/],
  ['expression length', withRate(`x${' + x'.repeat(60_000)}`), /longer than 200,000/],
  ['a dimension', 'dimensions: {age: 1000000000}', /more than 1,000 labels/],
  ['elements', 'dimensions: {n: 1000}\nparameters:\n  a[i, j, k]: 1', /100,000 entries/],
  ['sums', `dimensions: {n: 1000}\n${withRate('sum(i, sum(j, sum(k, x)))')}`, /1,000,000 terms/],
  ['steps', `${withRate('x')}time: {end: 1e6, step: 1e-6}`, /limit is 1e9/],
] as const)('past the limit on %s, the refusal is brief', async ([, text, message]) => {
  const error = await load(text).catch((caught) => caught);
  expect(error).toBeInstanceOf(InputError);
  expect(error.reason).toMatch(message);
  expect(error.reason.length).toBeLessThan(160);
});

test('a file without an end is refused', async () => {
  await expect(loadStudy('/dev/zero')).rejects.toThrow(/larger than the limit/);
});

test('an object that holds itself is refused', async () => {
  const parameters = {};
  Object.assign(parameters, { a: parameters, b: parameters });
  await expect(loadStudy({ parameters })).rejects.toThrow(/nested more than 32/);
});

test('large models within the limits load', async () => {
  expect(ratesOf(await load(withStates(MAX_STATES))).x999).toBe(-1);
  expect(ratesOf(await load(withRate(`x${' + x'.repeat(19_999)}`))).x).toBe(20_000);
  const doubling = `define:\n  d0: x\n${lines(500, (i) => `  d${i + 1}: d${i} + d${i}`)}\n`;
  expect(ratesOf(await load(doubling + withRate('d500'))).x).toBe(2 ** 500);
});
