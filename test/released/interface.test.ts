import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import * as library from '../../src/index.ts';
import released from '../data/released-interface.json' with { type: 'json' };
import { episweep } from '../support/command.ts';
import { scratchFolder } from '../support/scratch.ts';
import { metadataOf, readTable } from '../support/table.ts';

// released-interface.json lists what programs may rely on. A release adds to it, and never takes anything away.

/** Every field of a JSON value, as a path with its type. */
function fieldsOf(value: unknown, path = ''): string[] {
  if (Array.isArray(value)) return [...new Set(value.flatMap((item) => fieldsOf(item, `${path}[]`)))];
  if (value === null || typeof value !== 'object') return [`${path}: ${value === null ? 'null' : typeof value}`];
  return Object.entries(value).flatMap(([key, item]) => fieldsOf(item, path ? `${path}.${key}` : key));
}

const lacking = (wanted: string[], found: string[]) => wanted.filter((one) => !found.includes(one));

test('the library keeps its functions and types', () => {
  expect(lacking(released.exports, Object.keys(library))).toEqual([]);
  expect(lacking(released.types, readFileSync('src/index.ts', 'utf8').split(/\W+/))).toEqual([]);
});

test.for(Object.entries(released.flags))('%s keeps its flags', ([command, flags]) => {
  expect(lacking(flags, episweep([command, '--help']).stdout.match(/(?<![\w-])--?[a-z][\w-]*/g))).toEqual([]);
});

test('a sweep file keeps its keys', async () => {
  const cwd = scratchFolder({ 'child.json': '{"model": "all.json"}', 'all.json': JSON.stringify(released.everyKey) });
  expect(await library.run(join(cwd, 'child.json'))).toMatchObject({ rows: 8, warnings: [], accuracy: { ok: true } });
});

const cwd = scratchFolder();
test.for(Object.entries(released.json))('%s keeps its fields', ([line, { printed, columns, metadata }]) => {
  const result = JSON.parse(episweep([...line.split(' '), '--json'], { cwd }).stdout);
  expect(lacking(printed, fieldsOf(result))).toEqual([]);
  if (!columns) return;
  const table = readTable(join(cwd, result.out));
  const names = table.schema.fields.map(({ name }) => name);
  expect(names.filter((name) => columns.includes(name))).toEqual(columns);
  expect(lacking(metadata, fieldsOf(metadataOf(table)))).toEqual([]);
});
