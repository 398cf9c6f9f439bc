import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parse, stringify } from 'yaml';
import { readYaml } from '../../../src/model/formats/yaml/read-yaml.ts';

const asText = (tree) => {
  if (tree.kind === 'list') return tree.items.map(asText);
  return tree.kind === 'map' ? Object.fromEntries([...tree.entries].map(([k, v]) => [k, asText(v)])) : tree.text;
};

test('repair changes nothing in YAML that a program wrote', () => {
  const word = fc.constantFrom(
    'a',
    'x[i, j]',
    '- b',
    'max(a, b)',
    '0.5',
    'k:1',
    'y=2',
    '[c',
    '{',
    "it's",
    '"q"',
    '#',
    'p: q',
    '\n',
  );
  const text = fc.array(word, { minLength: 1, maxLength: 12 }).map((words) => words.join(' '));
  const key = fc.constantFrom('name', 'beta', 'S[i, j]', "S'", 'dS/dt');
  const list = fc.array(text, { minLength: 1 });
  const value = fc.oneof(text, list, fc.dictionary(key, fc.oneof(text, list)));
  const style = fc.record({
    collectionStyle: fc.constantFrom('any', 'flow'),
    defaultStringType: fc.constantFrom('PLAIN', 'QUOTE_SINGLE', 'QUOTE_DOUBLE', 'BLOCK_LITERAL'),
    defaultKeyType: fc.constant('PLAIN'),
    indentSeq: fc.boolean(),
    lineWidth: fc.constantFrom(0, 40),
  });
  const property = fc.property(fc.dictionary(key, value), style, (document, options) => {
    const written = stringify({ cases: document }, options);
    expect(asText(readYaml(written, 'f'))).toEqual(parse(written, { schema: 'failsafe' }));
  });
  fc.assert(property, { seed: 1, numRuns: 150 });
});
