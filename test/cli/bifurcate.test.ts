import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { type BifurcateOptions, bifurcate } from '../../src/api/bifurcate.ts';
import { episweep } from '../support/command.ts';
import { scratchFolder } from '../support/scratch.ts';
import { columnOf, metadataOf, readTable } from '../support/table.ts';

const rho = { rho: { from: 0, to: 30 } };

describe('bifurcate', () => {
  it('prints its points as JSON, and writes them into the table', () => {
    const { status, stdout, cwd } = episweep([
      'bifurcate',
      'saturated-treatment',
      '--sweep',
      'beta=0.005:0.03',
      '--json',
    ]);
    expect(status).toBe(0);
    const { points, out } = JSON.parse(stdout);
    expect(points).toMatchObject([
      { type: 'fold' },
      { type: 'hopf' },
      { type: 'transcritical', direction: 'backward' },
    ]);
    const table = readTable(join(cwd, out));
    expect(metadataOf(table)).toMatchObject({ kind: 'branches', parameter: 'beta', points });
    expect(columnOf(table, 'point').filter(Boolean).sort()).toEqual(['fold', 'hopf', 'transcritical', 'transcritical']);
  });

  it('summarizes for people', () => {
    const { stdout } = episweep(['bifurcate', 'two-city-branches']);
    expect(stdout).toMatch(/branch 2 \(endemic\) +stable +0\.25 to 0\.6/);
    expect(stdout).toMatch(/transcritical \(forward\) +beta = 0\.25 +R0 = 1 /);
  });

  it('writes an orbit diagram as CSV, with the summary on standard error', () => {
    const flags = [
      '--orbit',
      '--period',
      '1',
      '--sweep',
      'forcing=0,0.2',
      '--end',
      '100',
      '--discard',
      '91',
      '-o',
      '-',
    ];
    const { stdout, stderr } = episweep(['bifurcate', 'seasonal-seir-orbit', ...flags]);
    const lines = stdout.trim().split(/\r?\n/);
    expect([lines[0], lines.length]).toEqual(['forcing,S,E,I,behaviour,cycle_length,status', 21]);
    expect(stderr).toMatch(/0\.2 +repeats after 2 periods/);
  });

  it('refuses a time-dependent model, and points to --orbit', () => {
    const { status, stderr, cwd } = episweep(['bifurcate', 'seasonal-seir', '--sweep', 'forcing=0:0.3']);
    expect([status, readdirSync(cwd)]).toEqual([2, []]);
    expect(stderr).toMatch(/depend on time.*--orbit --period T/);
  });

  it.each<[string, BifurcateOptions, RegExp]>([
    ['lorenz', {}, /--sweep sigma=0:1/],
    ['two-city-map', { cycles: true }, /two-city-map.yaml:\d+: .*Choose one, as in --sweep beta=0.05:0.6/],
    ['lorenz', { sweep: { rho: [3] } }, /needs a range of rho/],
    ['lorenz', { sweep: rho, period: 1 }, /--period: .*Add --orbit/],
    ['lorenz', { sweep: rho, searches: 0 }, /--searches/],
    ['lorenz', { sweep: rho, orbit: true, variable: 'Z' }, /"Z" is not a state.*"z"/],
    ['lorenz', { sweep: rho, orbit: true, period: -1 }, /--period/],
    ['lorenz', { sweep: rho, orbit: true, period: '1/rho' }, /not swept/],
    ['lorenz', { sweep: rho, orbit: true, period: 5 }, /no whole period/],
    ['lorenz', { sweep: rho, orbit: true, period: 1e-12 }, /too many periods/],
  ])('rejects %s with %j', async (name, options, message) => {
    await expect(bifurcate(name, options)).rejects.toMatchObject({
      name: 'InputError',
      message: expect.stringMatching(message),
    });
  });

  it('keeps its own columns apart from names in the model', async () => {
    const states = JSON.parse('{"branch": 0.1, "__proto__": 0.1}');
    const equations = JSON.parse('{"branch": "R0*branch*(1 - branch) - branch", "__proto__": "branch - __proto__"}');
    const model = { parameters: { R0: 2 }, states, equations, infected: ['branch'] };
    const { table, points } = await bifurcate(model, { sweep: { R0: { from: 0, to: 2 } } });
    const names = table?.schema.fields.map(({ name }) => name);
    expect(names).toEqual(['R0', 'reproduction number', 'branch_', '__proto__', 'branch', 'stability', 'point']);
    expect(Object.keys(points[0].state)).toEqual(['branch', '__proto__']);
  });

  it.each([false, true])('stops when asked and writes nothing (orbit: %s)', async (orbit) => {
    const [controller, out] = [new AbortController(), join(scratchFolder(), 'x.arrow')];
    const onProgress = () => controller.abort(new Error('enough'));
    await expect(
      bifurcate('lorenz', { sweep: rho, orbit, out, signal: controller.signal, onProgress }),
    ).rejects.toThrow('enough');
    expect(existsSync(out)).toBe(false);
  });
});
