import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { analyze, fit } from '../../../src/index.ts';
import { bundledNames } from '../../../src/node/files/bundled.ts';
import { findProgram, needs } from '../../support/needs.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { AGE_GROUPS, LONG_FORMULAS } from './models.ts';

const hasTex = !!findProgram('pdflatex');

async function expectToCompile(context, source) {
  needs(context, 'pdflatex', hasTex);
  const cwd = scratchFolder();
  await analyze(source, { out: join(cwd, 'report.tex'), starts: 3 });
  const { status } = spawnSync('pdflatex', ['-interaction=batchmode', '-halt-on-error', 'report.tex'], { cwd });
  const log = readFileSync(join(cwd, 'report.log'), 'latin1');
  // An overfull box runs off the page, and a .pk font is a bitmap.
  expect(log.match(/^(!|Overfull|Missing character).*|\S+\dpk>/gm)).toBeNull();
  expect(status).toBe(0);
}

test.for(bundledNames())('the report of %s compiles and stays on the page', (name, context) =>
  expectToCompile(context, name),
);

const everyCharacter = [
  [0x20, 0x52f],
  [0x1e00, 0x22ff],
].flatMap(([first, last]) => Array.from({ length: last - first + 1 }, (_, k) => String.fromCodePoint(first + k)));
const labels = everyCharacter.join('').match(/.{1,40}/gsu);

test.for([
  ['awkward names', 'test/data/awkward-names.yaml'],
  ['SBML', 'test/data/outbreak.xml'],
  ['many groups', AGE_GROUPS],
  ['long formulas', LONG_FORMULAS],
  [
    'every European letter and many signs, as text and as subscripts',
    {
      description: everyCharacter.join(''),
      dimensions: { label: labels.map((label, k) => `n${k}${label.replace(/[,[\]]/g, '')}`) },
      parameters: { 'p[i]': 'i' },
      states: { x: 1 },
      equations: { x: '-x' },
    },
  ],
])('so does that of a model with %s', ([, source], context) => expectToCompile(context, source));

test('so does that of a fit', async (context) => {
  const out = join(scratchFolder(), 'fit.arrow');
  await fit('boarding-school', { out, posterior: 50, set: { k: 10 }, backend: 'wasm', threads: 1 });
  await expectToCompile(context, out);
});
