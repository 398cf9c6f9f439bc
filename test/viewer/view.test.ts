import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { type IncomingMessage, request } from 'node:http';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { run } from '../../src/api/run.ts';
import { view } from '../../src/api/view.ts';
import { BIN, episweep } from '../support/command.ts';
import { scratchFolder } from '../support/scratch.ts';
import { formulas } from './support.ts';

async function get(url: string, options = {}) {
  const [response] = (await once(request(url, options).end(), 'response')) as IncomingMessage[];
  return { status: response.statusCode, body: await buffer(response) };
}

test('view serves its page and the named file on loopback, and nothing else', async ({ onTestFinished }) => {
  const out = join(scratchFolder({ 'private.txt': 'private' }), 'r.arrow');
  await run(formulas({ m: 'a' }), { out });
  const { url, close } = await view(out);
  onTestFinished(close);
  const { hostname, port } = new URL(url);
  expect(hostname).toBe('127.0.0.1');
  expect(`${(await get(url)).body}`).toContain('<title>Formulas</title>');
  expect((await get(`${url}result.arrow`)).body.equals(readFileSync(out))).toBe(true);
  for (const path of ['/private.txt', '/../private.txt', '/%2e%2e/package.json', '/%'])
    expect((await get(url, { path })).status).toBe(404);
  for (const host of ['elsewhere.test', `localhost.elsewhere.test:${port}`])
    expect((await get(url, { headers: { host } })).status).toBe(403);
  expect((await get(url, { headers: { host: `localhost:${port}` } })).status).toBe(200);
  expect((await get(url, { method: 'POST' })).status).toBe(405);
  await expect(view(out, { port: Number(port) })).rejects.toThrow(`port ${port} is in use`);
});

test('the command runs a sweep file, serves it until Ctrl-C, and leaves no file behind', async ({ onTestFinished }) => {
  const cwd = scratchFolder();
  const flags = ['view', 'sir', '--sweep', 'beta=0:1:9', '--no-open', '--json'];
  const child = spawn(process.execPath, [BIN, ...flags], { cwd, env: { ...process.env, TMPDIR: cwd } });
  onTestFinished(() => void child.kill());
  const { url, chart } = JSON.parse(`${await once(child.stdout, 'data')}`);
  expect([chart, (await get(url)).status]).toEqual(['curves', 200]);
  child.kill('SIGINT');
  expect(await once(child, 'exit')).toEqual([0, null]);
  expect(readdirSync(cwd)).toEqual([]);
});

test('with no file it serves the workbench, and refuses flags that need one', async ({ onTestFinished }) => {
  const { url, close } = await view(undefined, { port: 0 });
  onTestFinished(close);
  expect(`${(await get(url)).body}`).toContain('"main":"(examples)/vaccination.yaml"');
  for (const path of ['result.arrow', 'changes']) expect((await get(url + path)).status).toBe(404);
  expect(episweep(['view', '--end', '5'])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('needs a file'),
  });
});

test("a site holds a model with its tables, and replaces only episweep's own page", () => {
  const model = 'states: {x: 0}\ninputs: {u: {file: u.csv, time: day, value: rate}}\nequations: {x: u}\ntime: {end: 1}';
  const cwd = scratchFolder({ 'm.yaml': model, 'u.csv': 'day,rate\n0,17\n1,17', 'index.html': 'Mine' });
  for (const file of [[], ['m.yaml']]) expect(episweep(['view', ...file, '--site', 'out'], { cwd }).status).toBe(0);
  const page = readFileSync(join(cwd, 'out/index.html'), 'utf8');
  expect([page.includes('{"path":"u.csv","text":"day,rate\\n0,17'), page.includes(cwd)]).toEqual([true, false]);
  expect(episweep(['view', '--site', '.'], { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('did not write'),
  });
  expect(readFileSync(join(cwd, 'index.html'), 'utf8')).toBe('Mine');
});
