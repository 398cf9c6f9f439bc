import { expect, test } from 'vitest';
import { asProject, heldFile } from '../../src/load/project.ts';
import { projectFiles } from '../../src/load/project-files.ts';
import { readStudy } from '../../src/load/read-study.ts';

const decay = 'parameters: {k: 1}\nstates: {x: 1}\nequations: {x: -k*x}';

function read(texts: Record<string, string>) {
  const files = Object.entries(texts).map(([path, text]) => ({ path, text }));
  return readStudy(projectFiles({ main: files[0].path, files }, { decay }), files[0].path);
}

test('a held file may build on the example that has its own name', async () => {
  const { document } = await read({ 'decay.yaml': 'model: decay\nparameters: {k: 3}' });
  expect(document).toMatchObject({ parameters: { k: 3 }, equations: { x: '-k*x' } });
});

test('a path is relative to the held file that names it', async () => {
  const files = { 'm.yaml': 'model: a/b.yaml', 'a/b.yaml': 'model: ../../c.yaml', '../c.yaml': decay };
  expect((await read(files)).model.states).toEqual(['x']);
});

test('a dropped table stands in for one path, and never for two', async () => {
  const input = (folder: string) => `${folder}: {file: ${folder}/u.csv, time: day, value: rate}`;
  const withInputs = (...folders: string[]) =>
    read({ 'm.yaml': `${decay}\ninputs: {${folders.map(input).join(', ')}}`, 'u.csv': 'day,rate\n0,1\n1,2' });
  expect((await withInputs('north')).document.inputs).toMatchObject({ north: { values: [1, 2] } });
  await expect(withInputs('north', 'south')).rejects.toThrow('there is no table "south/u.csv"');
});

test('a project survives JSON, and nothing else is taken for one', () => {
  const project = { main: 'm.yaml', files: [heldFile('m.yaml', Buffer.from('\ufeffname: β\r\n', 'utf16le'))] };
  expect(asProject(JSON.parse(JSON.stringify(project)))).toEqual({
    main: 'm.yaml',
    files: [{ path: 'm.yaml', text: 'name: β\n' }],
  });
  for (const other of [
    null,
    3,
    [],
    { main: 1, files: [] },
    { main: 'm', files: [null] },
    { main: 'm', files: [{ path: 'm', text: {} }] },
  ])
    expect(asProject(other)).toBeUndefined();
});
