import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { tableFromIPC } from 'apache-arrow';
import { describe, expect, test } from 'vitest';
import { type CertifyOptions, certify, verifyCertificate } from '../../../src/api/certify.ts';
import { InputError } from '../../../src/model/errors.ts';
import type { Source } from '../../../src/node/files/load-study.ts';
import reference from '../../data/reference.json' with { type: 'json' };
import { expectClose } from '../../support/close.ts';
import { episweep } from '../../support/command.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { countStrays, printedV } from './starts.ts';

const VAN_DER_POL = reference['reversed-van-der-pol'][0];
const FIXTURE = resolve('test/data/certificate-format-1.json');

/** Certifies, and follows 100,000 starts of the region until `end`. */
async function proven(source: Source, end: number, options: CertifyOptions = {}) {
  const result = await certify(source, { basin: false, ...options });
  if (!result.certified) throw new Error(result.reason);
  expect(await countStrays(result.certificate, end)).toBe(0);
  return result;
}

async function expectKept(name: string, end: number, { set, quadratic }, share: number) {
  const result = await proven(name, end, { keepV: true, set });
  expect(result.level).toBeGreaterThanOrEqual(share * quadratic.largest_level);
  expect(result.level).toBeLessThanOrEqual(quadratic.largest_level);
  const [V, centre] = [printedV(result.certificate), Object.values(result.equilibrium)];
  const z = centre.map((_, i) => Math.cos(i + 1));
  const expected = quadratic.P.reduce((sum, row, i) => sum + row.reduce((part, p, j) => part + p * z[i] * z[j], 0), 0);
  expectClose(V(centre.map((value, i) => value + z[i])), expected, 1e-8);
  return result;
}

describe('--keep-v', () => {
  test('reaches 98% of the largest level for Van der Pol, and no more than all of it', async () => {
    const { level, volume } = await expectKept('reversed-van-der-pol', 60, VAN_DER_POL, 0.98);
    expectClose(volume, (Math.PI * level) / Math.sqrt(1.25), 1e-9);
  });

  test.each([1, 2])('reaches 95% of the largest level for SEITR case %i', async (k) => {
    await expectKept('seitr', 400, reference.seitr[k], 0.95);
  });

  test('reaches 95% for SEITR as bundled, and optimising V at degree 2 gives a larger volume', async () => {
    const kept = await expectKept('seitr', 150, reference.seitr[0], 0.95);
    const grown = await proven('seitr', 150, { degree: 2 });
    expect(grown.volume).toBeGreaterThan(kept.volume);
    expect(grown.non_negative_volume).toBeGreaterThan(kept.volume);
  });

  test("solves A'P + PA = -I for the rates, not for their numerators", async () => {
    // The pole is at -3, and the other equilibrium at 4.
    const result = await proven({ states: { x: 0 }, equations: { x: '(-4*x + x^2)/(x + 3)' } }, 30, { keepV: true });
    expect(result.V).toBe('0.375*x^2');
    expectClose(result.bounds.x[0], -3, 0.01);
    expect(result.bounds.x[0]).toBeGreaterThan(-3);
  });
});

describe('a grown region', () => {
  test('covers 90% of the Van der Pol basin at degree 6', async () => {
    const result = await proven('reversed-van-der-pol', 60, { degree: 6, basin: true });
    expect(result.volume).toBeGreaterThan(0.9 * VAN_DER_POL.basin_area);
    expect(result.volume).toBeLessThan(VAN_DER_POL.basin_area);
    const V = printedV(result.certificate);
    let cells = 0;
    for (let x = -2.995; x < 3; x += 0.01)
      for (let y = -2.995; y < 3; y += 0.01) if (V([x, y]) <= result.level) cells++;
    expectClose(result.volume, cells * 1e-4, 1e-3);
    expectClose(result.basin_share, result.volume / VAN_DER_POL.basin_area, 0.005);
    expect(result.warnings).toEqual([]);
  });

  test.each([
    ['disease-free', 0, 3],
    ['endemic', 2, 1],
  ])('is found at the %s equilibrium of saturated-treatment', async (equilibrium, k, other) => {
    const result = await proven('saturated-treatment', 400, { equilibrium });
    for (const [name, value] of Object.entries(reference['saturated-treatment'][0].equilibria[k].state)) {
      expectClose(result.equilibrium[name], value, 1e-10);
    }
    expect(result.other_stable).toEqual([other]);
    expect(result.equilibrium_error).toBeLessThan(1e-8);
    expect(result.volume).toBeGreaterThan(10);
  });

  test('works with any names, with dimensions, and without a state that only accumulates', async () => {
    const result = await proven(
      {
        dimensions: { i: ['north', 'south'] },
        states: JSON.parse('{"β[i]": 1, "__proto__": 1, "total": 0}'),
        equations: JSON.parse('{"β[i]": "β[i]*(2 - β[i])", "__proto__": "-1 - __proto__", "total": "β[north]"}'),
      },
      30,
      { rounds: 2, basin: true },
    );
    expect(Object.values(result.equilibrium)).toEqual([2, 2, -1]);
    expect(result.warnings.join()).toMatch(/leaves out total/);
    expect(result.basin_share).toBeGreaterThan(0);
  });

  test('stops, and says so, where the basin is everything', async () => {
    const result = await proven({ states: { x: 1, y: 1 }, equations: { x: '-x + y', y: '-y' } }, 30);
    expect(result.warnings.join()).toMatch(/may be unbounded/);
    expect(result.bounds.x[1]).toBeGreaterThan(99);
  });

  test('can be stopped part way', async () => {
    const controller = new AbortController();
    const onProgress = ({ done }) => done === 2 && controller.abort(new Error('enough'));
    await expect(certify('reversed-van-der-pol', { degree: 6, signal: controller.signal, onProgress })).rejects.toThrow(
      'enough',
    );
  });
});

describe('without a proof', () => {
  const many = Object.fromEntries([...'abcdefghijk'].map((name) => [name, `-${name}`]));
  test.each<[string, Source, CertifyOptions, RegExp]>([
    ['forcing', 'seasonal-seir', {}, /depend on time.*basins/],
    ['a sine', { states: { x: 0 }, equations: { x: '-sin(x)' } }, {}, /use sin\(\).*basins/],
    ['too high a degree', 'seitr', { degree: 6 }, /1287 coefficients.*--degree 4.*basins/],
    [
      'too many states',
      { states: Object.fromEntries(Object.keys(many).map((name) => [name, 1])), equations: many },
      {},
      /at most 10.*basins/,
    ],
    ['an odd degree', 'seitr', { degree: 3 }, /2, 4 or 6/],
    ['--keep-v at degree 4', 'seitr', { degree: 4, keepV: true }, /quadratic/],
    ['a swept parameter', 'seitr', { sweep: { beta: [0.3, 0.4] } }, /one value of beta/],
    ['a file that cannot hold a certificate', 'seitr', { out: 'x.csv' }, /\.json/],
  ])('%s is refused', async (_, source, options, message) => {
    const error = await certify(source, options).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
  });

  const closed = { states: { A: 0.9, B: 0.1 }, equations: { A: 'B - A', B: 'A - B' }, infected: ['A', 'B'] };
  test.each<[string, Source, CertifyOptions, RegExp]>([
    ['a saddle', 'saturated-treatment', { equilibrium: 2 }, /is unstable/],
    ['chaos', 'lorenz', { set: { rho: 28 } }, /no stable equilibrium/],
    ['a conserved total', closed, {}, /conserves a total/],
  ])('%s gets a reason', async (_, source, options, reason) => {
    expect(await certify(source, options)).toMatchObject({
      certified: false,
      V: null,
      reason: expect.stringMatching(reason),
    });
  });
});

describe('a saved certificate', () => {
  const saved = () => JSON.parse(readFileSync(FIXTURE, 'utf8'));

  test('in format 1 still holds', async () => {
    expect(await verifyCertificate(FIXTURE)).toMatchObject({ certified: true, level: saved().level });
    expect(await countStrays(saved(), 400)).toBe(0);
  });

  test('fails with its level raised by hand, wherever that is done', async () => {
    const certificate = saved();
    certificate.level *= 1.01;
    expect((await verifyCertificate(certificate)).certified).toBe(false);
    certificate.proof.level = certificate.level;
    expect(await verifyCertificate(certificate)).toMatchObject({
      certified: false,
      reason: expect.stringMatching(/V is not shown to decrease/),
    });
  });

  test.each([
    [{ format: 2 }, /format 2/],
    [{ episweep: undefined }, /not a certificate/],
    [{ level: '1' }, /"level"/],
    [{ V: 'exp(S)' }, /polynomial/],
    [{ proof: { ...saved().proof, frame: [[1, 2]] } }, /proof.frame/],
  ])('that is damaged is bad input: %#', async (change, message) => {
    await expect(verifyCertificate({ ...saved(), ...change })).rejects.toThrow(message);
  });

  test('is written with the sampled basin, which the commands check again and draw', () => {
    const made = episweep([
      'certify',
      'reversed-van-der-pol',
      '--keep-v',
      '--sweep',
      'x=-3:3:61',
      '--sweep',
      'y=-3:3:61',
      '--json',
    ]);
    const { certified, equilibrium, V, level, volume, basin_share, out } = JSON.parse(made.stdout);
    expect([made.status, certified]).toEqual([0, true]);
    expectClose(basin_share, volume / VAN_DER_POL.basin_area, 0.02);
    const { cwd } = made;
    const table = tableFromIPC(readFileSync(join(cwd, out)));
    const { kind, certificate } = JSON.parse(table.schema.metadata.get('episweep') as string);
    expect([kind, table.numRows]).toEqual(['basins', 61 * 61]);
    expect(certificate).toMatchObject({ equilibrium, V, level });
    expect(episweep(['certify', '--check', out], { cwd })).toMatchObject({
      status: 0,
      stdout: expect.stringContaining(V),
    });

    expect(episweep(['plot', out, '-o', 'region.svg'], { cwd }).status).toBe(0);
    expect(readFileSync(join(cwd, 'region.svg'), 'utf8')).toContain('proven region');

    writeFileSync(join(cwd, 'raised.json'), JSON.stringify({ ...certificate, level: 2.4 }));
    expect(episweep(['certify', '--check', 'raised.json'], { cwd })).toMatchObject({
      status: 1,
      stdout: expect.stringContaining('NOT certified'),
    });
    expect(episweep(['certify', '--check', out, '--set', 'mu=2'], { cwd }).status).toBe(2);
  });

  test('is written alone as JSON, and only if there is a proof', async () => {
    const folder = scratchFolder();
    await certify('sir', { out: join(folder, 'none.json') });
    const { level } = await certify('reversed-van-der-pol', {
      keepV: true,
      basin: false,
      out: join(folder, 'proof.json'),
    });
    expect(readdirSync(folder)).toEqual(['proof.json']);
    expect(await verifyCertificate(join(folder, 'proof.json'))).toMatchObject({ certified: true, level });
  });
});

test('a closed population is proven among the starts with its total', async () => {
  const sis = {
    states: { S: 990, I: 10 },
    define: { N: 'S + I' },
    equations: { S: 'I - 4*S*I/N', I: '4*S*I/N - I' },
    infected: ['I'],
  };
  const result = await proven(sis, 40);
  expect(result).toMatchObject({ eliminated: { S: '1000 - I' }, warnings: [expect.stringMatching(/S = 1000 - I/)] });
  expectClose(result.equilibrium.I, 750, 1e-12);
  // The basin is I > 0.
  expect(result.bounds.I[0]).toBeGreaterThan(0);
  expect(result.bounds.I[0]).toBeLessThan(10);
  expect(await verifyCertificate(result.certificate)).toMatchObject({ certified: true });
});
