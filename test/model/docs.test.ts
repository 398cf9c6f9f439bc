import { readFileSync } from 'node:fs';
import Ajv from 'ajv';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { DOCUMENT_KEYS } from '../../src/model/document/sweep-document.ts';
import { FUNCTIONS } from '../../src/model/expression/functions.ts';
import * as limits from '../../src/model/limits.ts';
import { bundledNames, bundledPath } from '../../src/node/files/bundled.ts';
import { loadStudy } from '../../src/node/files/load-study.ts';
import { load } from './support.ts';

const read = (path) => readFileSync(path, 'utf8');
const schema = JSON.parse(read('docs/sweep.schema.json'));
const validate = new Ajv({ allowUnionTypes: true }).compile(schema);
const faultsOf = (document) => (validate(document) ? [] : validate.errors);
const blocks = (page, language) =>
  [...read(`docs/${page}.md`).matchAll(new RegExp(`\`\`\`${language}\n([^\`]*)`, 'g'))].map(([, text]) => text);

test.for(bundledNames())('%s fits the schema, as written and as resolved', async (name) => {
  expect(faultsOf(parse(read(bundledPath(name))))).toEqual([]);
  expect(faultsOf((await loadStudy(name)).document)).toEqual([]);
});

test('the schema has the keys that the loader has, and ships', async () => {
  const keysKnownIn = async (text) => {
    const error = await load(`model: sir\n${text}`).catch((caught) => caught);
    return /The keys are (.*)\./.exec(error.message)[1].split(', ');
  };
  const { properties, definitions } = schema;
  expect(Object.keys(properties)).toEqual(['$schema', ...DOCUMENT_KEYS]);
  expect(Object.keys(properties.time.properties)).toEqual(await keysKnownIn('time: {zzzzzz: 1}'));
  expect(Object.keys(properties.sample.properties)).toEqual(await keysKnownIn('sample: {zzzzzz: 1}'));
  expect(Object.keys(definitions.range.properties)).toEqual(await keysKnownIn('sweep: {beta: {zzzzzz: 1}}'));
  expect((await load('{"$schema": "sweep.schema.json", "model": "sir"}')).model.states).toHaveLength(3);
  expect(JSON.parse(read('package.json')).files).toContain('docs/sweep.schema.json');
});

test.for([{ parametres: {} }, { time: { method: 'euler' } }, { sweep: { beta: { from: 0 } } }])(
  'the schema refuses %j',
  (document) => {
    expect(validate(document)).toBe(false);
  },
);

test.for(['sweep-file', 'regions', 'scenarios', 'xppaut', 'interventions', 'fit', 'uncertainty'])(
  'the examples in %s.md load and fit',
  async (page) => {
    const files = { 'plans.csv': blocks('scenarios', 'csv')[0], 'sir.ode': "par b=1\nS'=-b*S*I\nI'=b*S*I-I" };
    const examples = blocks(page, 'yaml').filter((text) => !text.startsWith('#'));
    expect(examples.length).toBeGreaterThan(0);
    for (const text of examples) {
      expect((await load(text, {}, files)).warnings).toEqual([]);
      expect(faultsOf(parse(text))).toEqual([]);
    }
  },
);

test('the reference names every key, function and limit', () => {
  const page = read('docs/sweep-file.md');
  for (const name of [...DOCUMENT_KEYS, ...FUNCTIONS.keys()]) expect(page).toContain(`\`${name}\``);
  for (const [name, limit] of Object.entries(limits).filter(([key]) => key.startsWith('MAX_'))) {
    expect(page.split('## Limits')[1]).toContain(
      name.endsWith('BYTES') ? `${limit / 2 ** 20} MB` : limits.grouped(limit),
    );
  }
});
