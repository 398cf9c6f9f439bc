import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, type TestContext, test } from 'vitest';
import { analyze } from '../../../../src/api/analyze.ts';
import { run } from '../../../../src/api/run.ts';
import { scratchFolder } from '../../../support/scratch.ts';
import { columnOf } from '../../../support/table.ts';
import { runBioModel, runCase, type Verdict } from './published.ts';

const LONG = 1_200_000;
const REFUSED_TAGS = ['CSymbolDelay', 'EventWithDelay', 'AlgebraicRule', 'FastReaction'];
const folders = new Map<string, string>();

function unpacked(context: TestContext, name: string) {
  const archives = process.env.EPISWEEP_SBML;
  if (!archives) return context.skip(`needs EPISWEEP_SBML, the folder that holds ${name}.tar.xz`);
  if (!folders.has(name)) {
    const folder = scratchFolder();
    execFileSync('tar', ['-xf', join(archives, `${name}.tar.xz`), '-C', folder]);
    folders.set(name, join(folder, name));
  }
  return folders.get(name) as string;
}

const readJson = (folder: string, name: string) => JSON.parse(readFileSync(join(folder, name), 'utf8'));
const bioModel = (context: TestContext, number: number) =>
  join(unpacked(context, 'biomodels'), `BIOMD0000000${number}.xml`);

test('the SBML Test Suite passes, or is refused or warned of', { timeout: LONG }, async (context) => {
  const folder = unpacked(context, 'test-suite');
  let [supported, passed] = [0, 0];
  for (const entry of readJson(folder, 'index.json')) {
    const verdicts: Verdict[] = [];
    for (const model of entry.models) verdicts.push(await runCase(folder, entry, model));
    expect
      .soft(
        verdicts.filter(({ kind }) => kind === 'wrong'),
        entry.number,
      )
      .toEqual([]);
    if (entry.tags.some((tag) => REFUSED_TAGS.includes(tag))) continue;
    supported++;
    if (verdicts.every(({ kind }) => kind === 'passed')) passed++;
  }
  console.log(`SBML Test Suite: ${passed} of ${supported} supported cases pass.`);
  expect(passed / supported).toBeGreaterThanOrEqual(0.98);
});

test('BioModels agree with libSBML and SciPy, and none crashes', { timeout: LONG }, async (context) => {
  const folder = unpacked(context, 'biomodels');
  const expected = readJson(folder, 'expected.json');
  let [agreed, refused] = [0, 0];
  for (const file of readdirSync(folder).filter((name) => name.endsWith('.xml'))) {
    const values = expected[file.replace('.xml', '')];
    const { kind, detail } = await runBioModel(join(folder, file), values);
    expect.soft(kind, `${file}: ${detail}`).not.toBe('wrong');
    if (values && kind === 'passed') agreed++;
    if (kind === 'refused') refused++;
  }
  console.log(`BioModels: ${agreed} of ${Object.keys(expected).length} agree, and ${refused} files are refused.`);
  expect(agreed / Object.keys(expected).length).toBeGreaterThanOrEqual(0.97);
});

test('SIDARTHE has the R0 that its authors give', async (context) => {
  const infected = ['Infected', 'Diagnosed', 'Ailing', 'Recognized', 'Threatened'];
  expect((await analyze(bioModel(context, 955), { infected })).R0).toBeCloseTo(2.38, 2);
});

test('the malaria model has the R0 that its authors give, and a map of it', async (context) => {
  const { table } = await run(bioModel(context, 949), {
    infected: ['Exposed_Human', 'Infected_Human', 'Recovered', 'Exposed_Mosquito', 'Infected_Mosquito'],
    sweep: { sigma_v: [0.33, 0.5], Beta_hv: [0.022, 0.088] },
    measures: { R0: 'reproduction_number()' },
    backend: 'wasm',
  });
  const R0 = columnOf(table, 'R0');
  expect(R0[0]).toBeCloseTo(1.1, 1);
  // Over two generations, R0 goes as the root of each chance of transmission.
  expect(R0[3] / R0[2]).toBeCloseTo(2, 8);
});

test('analyze lists the equilibrium on which a stiff model settles', async (context) => {
  const { equilibria } = await analyze(bioModel(context, 217));
  const settled = Object.entries<number[]>(readJson(unpacked(context, 'biomodels'), 'expected.json').BIOMD0000000217);
  const isSettled = ({ state }) => settled.every(([name, [value]]) => Math.abs(state[name] / value - 1) < 1e-5);
  expect(equilibria.some(isSettled)).toBe(true);
});
