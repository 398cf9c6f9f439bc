import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { progressBar } from '../../src/cli/progress-bar.ts';
import { run } from '../../src/index.ts';
import reference from '../data/reference.json' with { type: 'json' };
import { expectClose } from '../support/close.ts';
import { BIN, episweep } from '../support/command.ts';
import { scratchFolder } from '../support/scratch.ts';
import { columnOf, readTable } from '../support/table.ts';

test('run takes every flag, and prints one JSON object', () => {
  const flags =
    '--set alpha=1/4 --sweep beta=0.1:10:3:log --sweep I=0.01,min(1,0.02) --measure r=beta/alpha --end 5 --step 0.01';
  const { stdout, stderr, cwd } = episweep(['run', 'sir', ...flags.split(' '), '--threads', '1', '--json']);
  expect(stderr).toBe('');
  expect(JSON.parse(stdout)).toMatchObject({
    rows: 6,
    backend: 'wasm',
    device: expect.any(String),
    precision: 'f64',
    threads: 1,
    seconds: expect.any(Number),
    accuracy: { error: expect.any(Number), ok: true },
  });
  expect(readdirSync(cwd)).toEqual(['sir.arrow']);
  expect(columnOf(readTable(join(cwd, 'sir.arrow')), 'r')).toEqual([0.4, 0.4, 4, 4, 40, 40]);
});

test('simulate writes t and the states, and -o - leaves standard output to the CSV', () => {
  const lines = episweep(['simulate', 'sir', '-o', '-']).stdout.trimEnd().split('\n');
  expect([lines.length, lines[0], lines[1]]).toEqual([2002, 't,S,I,R', '0,0.99,0.01,0']);
  const [t, S] = lines.at(-1).split(',').map(Number);
  expect(t).toBe(100);
  expectClose(S, reference.sir[0].final.S, 1e-6);
});

test.for([
  [['run', 'sri'], /Did you mean "sir"/],
  [['run', 'sir', '--set', 'bta=1'], /Did you mean "beta"/],
  [['run', 'sir', '--set', 'beta'], /name=value/],
  [['run', 'sir', '--sweep', 'beta=0:1'], /how many values/],
  [['run', 'sir', '--sweep', 'beta=0:1:2.5'], /whole number/],
  [['run', 'sir', '--measure', 'I=max(I)'], /two columns named "I"/],
  [['run', 'sir', '--step', '-1'], /--step: .*above zero/],
  [['run', 'sir', '--threads', '0'], /threads/],
  [['run', 'sir', '--backend', 'gpu', '--precision', 'f64'], /single precision only/],
  [['run', 'sir', '-o', 'model.yaml'], /\.arrow or \.csv/],
  [['run', 'sir', '--swep', 'x'], /--sweep/],
  [['run', 'sir', '--sweep', 'beta=0.1-8'], /Write 0\.1:8:100/],
  [['run', 'sir', '--sweep', 'beta=1:8:0.1'], /not a step/],
  [['run', 'sir', '--measure', 'R0'], /R0=reproduction_number\(\)/],
  [['run', 'lorenz', '--measure', 'R0=R0'], /write reproduction_number\(\)/],
  [['run', 'sir', '--set', 'beta=1', 'alpha=2'], /Repeat --set/],
  [['run', 'sir', '-o', 'map.png'], /--plot/],
  [['plot', 'sir', '--plot', 'map.png'], /with -o/],
  [['run', 'sir', '--cases', 'plans.csv'], /cases: plans/],
  [['lyapunov', 'sir'], /goh/],
  [['rn'], /run/],
] as const)('%s is bad input', ([args, message]) => {
  const { status, stdout, stderr, cwd } = episweep([...args]);
  expect([status, stdout, readdirSync(cwd)]).toEqual([2, '', []]);
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/^\s+at /m);
});

test('init writes a file that stands alone, and never overwrites one', () => {
  const { cwd } = episweep(['init', 'two-city-map']);
  expect(readFileSync(join(cwd, 'two-city-map.yaml'), 'utf8')).toMatch(/^equations:/m);
  expect(episweep(['run', 'two-city-map.yaml', '--sweep', 'beta=0.26'], { cwd }).stdout).toMatch(/R0 +1\.03333/);
  expect(episweep(['init', 'two-city-map'], { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/exists/),
  });
});

test('examples and devices say what there is', () => {
  const names = JSON.parse(episweep(['examples', '--json']).stdout).examples.map(({ name }) => name);
  expect(names).toEqual(expect.arrayContaining(Object.keys(reference).filter((key) => key !== 'about')));
  expect(JSON.parse(episweep(['devices', '--json'], { env: { PATH: '', CC: '' } }).stdout).backends).toMatchObject([
    { backend: 'gpu' },
    { backend: 'native', available: false, reason: expect.stringMatching(/no C compiler/) },
    { backend: 'wasm', available: true },
  ]);
});

test('the library reports progress, and an abort leaves no result', async () => {
  const [folder, controller] = [scratchFolder(), new AbortController()];
  const onProgress = ({ done, total }) => done > 0 && controller.abort(new Error(`stopped short of ${total}`));
  const sweep = { rho: { from: 0, to: 21, count: 1e8 } };
  const running = run('lorenz', {
    sweep,
    backend: 'wasm',
    out: join(folder, 'x.arrow'),
    signal: controller.signal,
    onProgress,
  });
  await expect(running).rejects.toThrow('stopped short of 100000000');
  expect(readdirSync(folder)).not.toContain('x.arrow');
});

test('the progress bar shows the time left, on a terminal only', () => {
  for (const isTTY of [true, false]) {
    const written = [];
    let clock = 0;
    const bar = progressBar({ isTTY, columns: 80, write: (text) => written.push(text) > 0 }, () => clock);
    clock = 10_000;
    bar.update({ done: 2500, total: 10_000 });
    expect(written.join('')).toMatch(isTTY ? /25% {2}2,500 of 10,000 {2}30 s left/ : /^$/);
  }
});

test.for(['run', 'simulate', 'sensitivity'])('%s does not write its result over the table of cases', (command) => {
  const table = 'plan,beta\nmasks,0.4\n';
  const cwd = scratchFolder({ 'plans.yaml': 'model: sir\ncases: plans.csv\n', 'plans.csv': table });
  const { status, stderr } = episweep([command, 'plans.yaml', '-o', join(cwd, 'plans.csv')], { cwd });
  expect([status, readFileSync(join(cwd, 'plans.csv'), 'utf8')]).toEqual([2, table]);
  expect(stderr).toMatch(/would replace it/);
});

const DECAY = 'parameters:\n  N: 5\nstates: {x: N}\ndefine: {y: N - x}\nequations: {x: -x}\ntime: {end: 2}\n';

test.for([
  ['m.yaml', DECAY.replace('5', '5,000,000'), [], /m\.yaml:2: .*no commas: 5000000/],
  ['m.yaml', DECAY.replace('5', '5_000_000'), [], /m\.yaml:2: .*Write 5000000/],
  ['m.yaml', DECAY.replace('{end: 2}', '365'), [], /m\.yaml:6: .*time: \{end: 365\}/],
  ['m.yaml', DECAY, ['--set', 'y=1'], /under "define"/],
  ['m.csv', 'plan,beta\nmasks,0.4\n', [], /under "cases"/],
] as const)('a slip in %s is answered with its mend (%#)', ([file, text, flags, message]) => {
  expect(episweep(['run', file, ...flags], { cwd: scratchFolder({ [file]: text }) })).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(message),
  });
});

test('a model with no name goes by that of its file', () => {
  const cwd = scratchFolder({ 'decay.yaml': DECAY });
  expect(episweep(['run', join(cwd, 'decay.yaml')], { cwd }).stdout).toMatch(/^decay\.yaml: 1 row/);
});

test('a range in the order from:step:to, whose count is then 1, gets a warning', () => {
  expect(episweep(['run', 'sir', '--sweep', 'beta=0:0.1:1']).stderr).toMatch(/warning: .*beta has a count of 1/);
  expect(episweep(['run', 'sir', '--sweep', 'beta=0.1']).stderr).toBe('');
});

test('--discard keeps the start of a run out of its measures', () => {
  const flags = '--discard 1 --measure top=max(x) -o -'.split(' ');
  const { stdout } = episweep(['run', 'decay.yaml', ...flags], { cwd: scratchFolder({ 'decay.yaml': DECAY }) });
  expectClose(Number(stdout.split('\n')[1].split(',')[1]), 5 / Math.E, 1e-4);
});

test('certify does not call its function V when a state has that name', () => {
  const cwd = scratchFolder({ 'm.yaml': 'states: {V: 0.1}\nequations: {V: -V + V^3}\n' });
  expect(episweep(['certify', 'm.yaml', '--no-basin'], { cwd }).stdout).toMatch(/with W <= .*\nW = [^\n]*V/s);
});

test('V8 accepts the compiled form that the build saved', () => {
  const ask = `console.log(require(${JSON.stringify(BIN)}).script.cachedDataRejected)`;
  expect(execFileSync(process.execPath, ['-e', ask, 'examples'], { encoding: 'utf8' })).toMatch(/^false\n/);
});
