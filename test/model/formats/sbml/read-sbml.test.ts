import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { analyze } from '../../../../src/api/analyze.ts';
import { init } from '../../../../src/api/init.ts';
import { simulate } from '../../../../src/api/simulate.ts';
import { baseValues } from '../../../../src/model/bind.ts';
import { loadStudy } from '../../../../src/node/files/load-study.ts';
import { scratchFolder } from '../../../support/scratch.ts';
import { columnOf } from '../../../support/table.ts';

const OUTBREAK = 'test/data/outbreak.xml';
const outbreak = readFileSync(OUTBREAK, 'utf8');
const saved = (content: string | Uint8Array) => join(scratchFolder({ 'm.sbml': content }), 'm.sbml');
const math = (formula: string) => `<math xmlns="http://www.w3.org/1998/Math/MathML">${formula}</math>`;
const apply = (operator: string, ...args: (string | number)[]) =>
  `<apply><${operator}/>${args.map((arg) => (typeof arg === 'number' ? `<cn>${arg}</cn>` : arg)).join('')}</apply>`;
const sbml = (lists: Record<string, string>) =>
  saved(`<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2"><model>
    ${Object.entries(lists)
      .map(([list, items]) => `<listOf${list}>${items}</listOf${list}>`)
      .join('\n')}</model></sbml>`);
const TIME = '<csymbol definitionURL="http://www.sbml.org/sbml/symbols/time">t</csymbol>';
const event = (trigger: string, variable: string, value: string) =>
  `<event><trigger>${math(trigger)}</trigger><listOfEventAssignments>
    <eventAssignment variable="${variable}">${math(value)}</eventAssignment></listOfEventAssignments></event>`;

async function trajectory(source, end: number, ...names: string[]) {
  const outputs = Object.fromEntries(names.map((name) => [name, name]));
  const { table } = await simulate(source, { end, every: 1, outputs, backend: 'wasm' });
  return names.map((name) => columnOf(table, name));
}

test('species, local parameters, rateOf and events mean what they do in SBML', async () => {
  const [S, I, R, growth, recovery] = await trajectory(
    OUTBREAK,
    15,
    'species_1',
    'species_2',
    'R',
    'growth',
    'recovery',
  );
  expect([S[0], I[0], recovery[0]]).toEqual([990, 10, 4]);
  expect(growth[0]).toBeCloseTo(0.5 * 9.9 - 2, 12);
  expect(2 * S[15] + 2 * I[15] + R[15]).toBeCloseTo(2000, 8);
  expect(I[15] / I[10]).toBeCloseTo(Math.exp(-1), 5);
});

test('R0 takes the infected states as an option, and suggests them without it', async () => {
  expect((await analyze(OUTBREAK, { infected: ['species_2'] })).R0).toBeCloseTo(2.5, 10);
  await expect(loadStudy(OUTBREAK, { measures: { R0: 'reproduction_number()' } })).rejects.toThrow(
    '--infected species_2;',
  );
});

test('a parameter that is assigned from states follows a new initial value, and a sweep says that it does not', async () => {
  expect(baseValues((await loadStudy(OUTBREAK, { set: { species_1: 90 } })).model).get('N')).toBe(100);
  expect((await loadStudy(OUTBREAK, { sweep: { species_1: [1, 2] } })).warnings.join()).toContain(
    'sweep initial_species_1',
  );
});

test('init keeps readable names, labels, units and the citation', async () => {
  const { path } = await init(OUTBREAK, { out: join(scratchFolder(), 'm.yaml'), infected: ['species_2'] });
  const { model, about, document } = await loadStudy(path);
  expect(model.states).toEqual(['Susceptible', 'Infected_people', 'R']);
  expect(about.get('beta')).toEqual({ label: 'Transmission rate', unit: '1/day' });
  expect(document).toMatchObject({ source: 'urn:example:paper', events: { lockdown: { when: 't >= 10' } } });
  expect((await analyze(path)).R0).toBeCloseTo(2.5, 10);
});

test('a compartment that grows or jumps dilutes its species, and a reserved id gains a mark', async () => {
  const file = sbml({
    Compartments: '<compartment id="t" size="1"/>',
    Species: '<species id="A" compartment="t" initialConcentration="6"/>',
    Rules: `<rateRule variable="t">${math('<cn>1</cn>')}</rateRule>`,
    Events: event(apply('eq', TIME, 1.5), 't', '<cn>11.5</cn>'),
  });
  const [A, size] = await trajectory(file, 2, 'A', 't_');
  for (const [at, value] of [1, 2, 12].entries()) {
    expect(size[at]).toBeCloseTo(value, 8);
    expect(A[at]).toBeCloseTo(6 / value, 8);
  }
});

test.each([
  [apply('factorial', 12), 479001600],
  [apply('factorial', 0.5), Math.sqrt(Math.PI) / 2],
  [apply('root', '<degree><cn>3</cn></degree>', -8), -2],
  [apply('log', '<logbase><cn>2</cn></logbase>', 8), 3],
  [apply('rem', -7, 2), -1],
  [apply('quotient', -7, 2), -3],
  [apply('arccsch', -2), Math.asinh(-0.5)],
  [apply('arccoth', 2), Math.atanh(0.5)],
  [apply('xor', '<true/>', '<true/>', '<true/>'), 1],
  [apply('lt', 1, 3, 2), 0],
  ['<cn type="e-notation">1.5<sep/>-3</cn>', 0.0015],
  ['<cn type="rational">1<sep/>4</cn>', 0.25],
])('%s is %d', async (formula, value) => {
  const file = sbml({
    Parameters: '<parameter id="p"/>',
    InitialAssignments: `<initialAssignment symbol="p">${math(formula)}</initialAssignment>`,
  });
  expect(baseValues((await loadStudy(file)).model).get('p')).toBeCloseTo(value, 13);
});

const DOCTYPE = (entities: string) => `?><!DOCTYPE sbml [${entities}]>`;
test.each([
  ['delays are not supported', 'symbols/rateOf', 'symbols/delay'],
  ['delayed events', '</trigger>', `</trigger><delay>${math('<cn>1</cn>')}</delay>`],
  ['algebraic rules', '</listOfRules>', '<algebraicRule/></listOfRules>'],
  ['fast reactions', 'id="recovery"', 'id="recovery" fast="true"'],
  [
    'required package "comp"',
    'level="3"',
    'level="3" xmlns:c="http://www.sbml.org/sbml/level3/version1/comp/version1" c:required="true"',
  ],
  ['only Levels 2 and 3', 'level="3"', 'level="1"'],
  ['has no meaning inside', '</listOfRules>', '<rule/></listOfRules>'],
  ['no quantity "n"', '<ci>N</ci>', '<ci>n</ci>'],
  ['"0,5" is not a number', '"0.5"', '"0,5"'],
  ['cannot take 10002 arguments', '<plus/>', `<plus/>${'<pi/>'.repeat(10_000)}`],
  ['not well-formed', '</listOfRules>', '</listOfRule>'],
  ['"other" is external', '?>', DOCTYPE('<!ENTITY other SYSTEM "other.txt">')],
  ['"b" is external, or holds markup or other entities', '?>', DOCTYPE('<!ENTITY a "x"><!ENTITY b "&a;&a;">')],
  ['nested more than', '<annotation>', `<annotation>${'<a>'.repeat(600)}`],
])('refuses with the line: %s', async (reason, part, changed) => {
  const line = outbreak.slice(0, outbreak.indexOf(part)).split('\n').length;
  await expect(loadStudy(saved(outbreak.replace(part, changed)))).rejects.toMatchObject({
    line,
    reason: expect.stringContaining(reason),
  });
});

test('entities of plain text expand, up to a limit', async () => {
  const withName = (text: string, uses: number) =>
    saved(outbreak.replace('?>', DOCTYPE(`<!ENTITY a "${text}">`)).replace('Outbreak in Orléans', '&a;'.repeat(uses)));
  expect((await loadStudy(withName('ab', 2))).name).toBe('abab');
  await expect(loadStudy(withName('a'.repeat(2000), 2000))).rejects.toThrow('entities expand to more than');
});

test('a function that calls itself is refused', async () => {
  await expect(loadStudy(saved(outbreak.replace('<divide/>', '<ci>share</ci>')))).rejects.toThrow('without end');
});

test.each([
  ['UTF-8', Buffer.from(`\ufeff${outbreak}`), 'é'],
  ['UTF-16', Buffer.from(`\ufeff${outbreak.replace('UTF-8', 'UTF-16')}`, 'utf16le'), 'é'],
  ['ISO-8859-1', Buffer.from(outbreak.replace('UTF-8', 'ISO-8859-1'), 'latin1'), 'é'],
  ['windows-1251', Buffer.from(outbreak.replace('UTF-8', 'windows-1251'), 'latin1'), 'й'],
])('reads %s', async (_, bytes, letter) => {
  expect((await loadStudy(saved(bytes))).name).toBe(`Outbreak in Orl${letter}ans`);
});

test('what is assumed or not checked is warned of', async () => {
  const text = outbreak
    .replace(' size="2"', '')
    .replace('<listOfReactions>', '<listOfConstraints><constraint/></listOfConstraints>$&');
  expect((await loadStudy(saved(text))).warnings.join()).toMatch(/constraint is not checked.*"town" has no value/);
});
