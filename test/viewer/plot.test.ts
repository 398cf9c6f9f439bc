import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { tableFromArrays, tableToIPC } from 'apache-arrow';
import { interpolateViridis, polygonArea, rgb } from 'd3';
import { describe, expect, test } from 'vitest';
import { plot } from '../../src/api/plot.ts';
import { run } from '../../src/api/run.ts';
import { studyFrom } from '../../src/model/study.ts';
import { encodeArrow } from '../../src/results/in-memory.ts';
import { describeStudy } from '../../src/results/metadata.ts';
import { episweep } from '../support/command.ts';
import { scratchFolder } from '../support/scratch.ts';
import { BLOW_UP, formulas, pointsOf, rasterOf, svgOf, textOf } from './support.ts';

const TWO_CITY = { beta: { from: 0, to: 0.6, count: 40 }, gamma: { from: 0, to: 1, count: 40 } };

function expectShade(pixel: number[], fraction: number) {
  const { r, g, b } = rgb(interpolateViridis(fraction));
  expect(Math.hypot(pixel[0] - r, pixel[1] - g, pixel[2] - b)).toBeLessThan(6);
}

describe('maps', () => {
  test('each cell has the colour of its own value, also on a falling and a log axis', async () => {
    const sweep = { a: { from: 1, to: 0, count: 41 }, b: { from: 0.01, to: 100, count: 41, scale: 'log' } };
    const colorAt = rasterOf(await svgOf(formulas({ m: '3*a + log(b)/log(10000) + 0.5' }), { sweep }));
    for (const [x, y] of [
      [0, 0],
      [1, 0],
      [0, 1],
      [0.25, 0.5],
      [0.8, 0.1],
    ])
      expectShade(colorAt(x, y), (3 * x + y) / 4);
  });

  test.each([{ R0: 'reproduction_number()' }, {}])(
    'the line lies where the closed form of R0 is 1, with measures %o',
    async (measures) => {
      const line = pointsOf(await svgOf('two-city-sirs', { sweep: TWO_CITY, measures, end: 1 }), 'threshold');
      expect(line.length).toBeGreaterThan(20);
      for (const [x, y] of line) expect((0.6 * x + 0.5 * y) / 0.3).toBeCloseTo(1, 3);
    },
  );

  test('a regime map names just the regimes that it shows', async () => {
    const sweep = { beta: [0.1, 0.45], gamma: [0, 0.1] };
    const svg = await svgOf('two-city-sirs', { sweep, measures: { regime: 'regime()' }, end: 1 });
    expect(textOf(svg)).toMatch(/disease-free\nendemic\n/);
    expect(svg).not.toContain('bistable');
    expect(rasterOf(svg)(0.1, 0.5)).not.toEqual(rasterOf(svg)(0.9, 0.5));
  });

  test('failed rows are grey, named and counted, and take no part in the colours', async () => {
    const svg = await svgOf(BLOW_UP);
    expect(textOf(svg)).toContain('diverged (33.3%)');
    expect(textOf(svg)).toContain('Of 9 rows: 3 diverged.');
    expect(new Set(rasterOf(svg)(0.95, 0.5)).size).toBe(1);
    expectShade(rasterOf(svg)(0.03, 0.05), 0);
  });

  test('a few huge values do not wash out a map, and a small outbreak among zeros is not cut off', async () => {
    const spiked = await svgOf(formulas({ m: 'if(a + b > 2.97, 1e6, a)' }));
    expectShade(rasterOf(spiked)(0.5, 0.1), 0.5);
    expect(textOf(spiked)).toContain('they run from 0 to 1,000,000');
    expect(textOf(await svgOf(formulas({ m: 'exp(100*(a + b - 3))' })))).not.toContain('beyond the colour bar');
  });

  test('a failed accuracy check is written on the picture, and warned of', async () => {
    const { table } = await run('lorenz', { step: 0.1, sweep: { rho: [5, 10], sigma: [5, 10] } });
    const { content, warnings } = await plot(table);
    expect(`${content}`).toMatch(/class="alert".*Accuracy check failed/);
    expect(warnings.join()).toContain('Accuracy check failed');
  });

  test('a slice is named, and --at moves it', async () => {
    const file = formulas({ m: 'a + c' });
    const svg = await svgOf({ ...file, sweep: { ...file.sweep, c: [0, 5, 10] } }, { at: { c: 9 } });
    expect(textOf(svg)).toMatch(/c = 10\n.*\n10\.2\n/s);
  });
});

describe('other charts', () => {
  test('a curve follows its formula', async () => {
    const svg = await svgOf(formulas({ m: 'a^2' }), { sweep: { a: { from: 0, to: 1, count: 50 } }, yRange: [0, 1] });
    expect(pointsOf(svg, 'curve')).toHaveLength(50);
    for (const [x, y] of pointsOf(svg, 'curve')) expect(y).toBeCloseTo(x * x, 3);
  });

  test('a nullcline of SIR lies at S = alpha/beta, and a projection has none', async () => {
    const svg = await svgOf('sir', { chart: 'phase', xRange: [0.01, 1.01], yRange: [0.01, 1] });
    const line = pointsOf(svg.replace('class="nullcline"', ''), 'nullcline');
    expect(line.length).toBeGreaterThan(20);
    for (const [x] of line) expect(x + 0.01).toBeCloseTo(0.3 / 0.65, 3);
    expect(await svgOf('seitr', { chart: 'phase' })).not.toMatch(/class="(nullcline|flow)"/);
  });

  test('branches are solid where stable and dashed where not, with the points of reference.json', async () => {
    const sweep = { beta: { from: 0.005, to: 0.03 } };
    const svg = await svgOf('saturated-treatment', { chart: 'bifurcation', sweep, yRange: [0, 50] });
    for (const label of ['fold, β = 0.01142', 'Hopf, β = 0.01168', 'backward transcritical, β = 0.022'])
      expect(textOf(svg)).toContain(label);
    expect(svg).toMatch(/class="branch unstable"[^>]*><path[^>]*dasharray/);
    expect(svg).not.toMatch(/class="branch stable"[^>]*><path[^>]*dasharray/);
    const stable = pointsOf(svg, 'branch stable').map(([x, y]) => ({ beta: 0.005 + 0.025 * x, I: 50 * y }));
    expect(Math.max(...stable.filter(({ I }) => I < 1e-3).map(({ beta }) => beta))).toBeCloseTo(0.022, 5);
    expect(Math.min(...stable.filter(({ I }) => I > 1e-3).map(({ I }) => I))).toBeCloseTo(12.182, 1);
  });

  test('the proven region has its true area, and a well of V apart from it is left out', async () => {
    const sweep = { x: [-3, 3], y: [-3, 3] };
    const study = studyFrom({ states: { x: 0, y: 0 }, equations: { x: '-x', y: '-y' }, sweep });
    const equilibrium = { x: 0, y: 0 };
    const metadata = {
      ...describeStudy('basins', study),
      attractors: [{ label: 'origin', state: equilibrium, fraction: 1 }],
      certificate: { V: 'min(x^2 + 4*y^2, 9*(x - 2)^2 + 9*(y - 2)^2)', level: 1, equilibrium },
    };
    const columns = [{ name: 'initial_x' }, { name: 'initial_y' }, { name: 'attractor', categories: ['origin'] }];
    const batch = [
      [-3, -3, 3, 3],
      [-3, 3, -3, 3],
      [0, 0, 0, 0],
    ].map((values) => Float64Array.from(values));
    const file = join(scratchFolder({ 'r.arrow': encodeArrow(columns, [batch], metadata) }), 'r.arrow');
    const outline = pointsOf(await svgOf(file, { xRange: [-3, 3], yRange: [-3, 3] }), 'proven-region');
    expect(36 * Math.abs(polygonArea(outline))).toBeCloseTo(Math.PI / 2, 2);
  });

  test('a tornado puts the strongest parameter on top, on the side of its sign', async () => {
    const sweep = { a: { from: 0, to: 1 }, b: { from: 0, to: 1 }, c: { from: 0, to: 1 } };
    const svg = await svgOf(formulas({ m: 'a - 5*b + sin(40*c)' }), {
      chart: 'tornado',
      sweep,
      sample: { count: 256 },
    });
    const [top, next] = [...svg.matchAll(/class="bar prcc" x="([\d.]+)" y="[\d.]+" width="([\d.]+)"/g)].map((found) =>
      found.slice(1).map(Number),
    );
    expect(top[0] + top[1]).toBeCloseTo(next[0], 1);
    expect(textOf(svg)).toMatch(/\nb\na\nc\n/);
  });
});

describe('files', () => {
  test('names and titles stay text', async () => {
    const name = '</title></script><script>alert("&")</script>\u0001';
    const file = { ...formulas({ m: 'a' }), name };
    expect(await svgOf(file, { xLabel: name })).not.toMatch(/<script|\cA/);
    expect(await svgOf(file, { format: 'html' })).not.toContain('<script>alert');
  });

  test('a PNG has the size asked for, and the same letters with no system fonts', () => {
    const flags = ['plot', 'sir', '--width', '400', '--height', '300', '-o', 'x.png'];
    const cwd = scratchFolder({ 'fonts.conf': '<fontconfig/>' });
    const pictureWith = (more: string[], env = {}) =>
      readFileSync(join(episweep([...flags, ...more], { cwd, env }).cwd, 'x.png'));
    const bare = { FONTCONFIG_FILE: join(cwd, 'fonts.conf') };
    const png = pictureWith(['--title', 'Aβ'], bare);
    expect([png.readUInt32BE(16), png.readUInt32BE(20)]).toEqual([400, 300]);
    expect(png.equals(pictureWith(['--title', 'Aβ']))).toBe(true);
    expect(png.equals(pictureWith(['--title', 'Aγ'], bare))).toBe(false);
  });

  test('--plot leaves the table and the picture, and keeps --json to one object', () => {
    const { status, stdout, cwd } = episweep([
      'run',
      'two-city-map',
      '--sweep',
      'beta=0:1:9',
      '--sweep',
      'gamma=0:1:9',
      '--plot',
      'map.html',
      '--json',
    ]);
    expect([status, JSON.parse(stdout).rows]).toEqual([0, 81]);
    expect(readdirSync(cwd).sort()).toEqual(['map.html', 'two-city-map.arrow']);
  });

  test.each([[['--plot', 'x.gif']], [['--plot', 'x.svg', '-o', 'x.csv']]])(
    'run %j is refused before any work',
    (flags) => {
      const { status, cwd } = episweep(['run', 'two-city-map', ...flags]);
      expect([status, readdirSync(cwd)]).toEqual([2, []]);
    },
  );

  test('an Arrow file from elsewhere is drawn, with its columns listed', async () => {
    const table = tableFromArrays({
      dose: Int32Array.of(1, 2, 3),
      effect: Float32Array.of(2, 4, 8),
      arm: ['a', 'b', 'a'],
    });
    const file = join(scratchFolder({ 'trial.feather': tableToIPC(table, 'file') }), 'trial.feather');
    expect(await plot(file)).toMatchObject({
      chart: 'scatter',
      x: ['dose'],
      y: ['effect'],
      warnings: [expect.stringContaining('dose, effect, arm')],
    });
    expect(await plot(file, { x: 'effect', y: 'dose', column: 'arm' })).toMatchObject({ column: 'arm', warnings: [] });
  });

  test('bad input is named, and leaves an earlier picture as it was', async () => {
    const folder = scratchFolder({ 'x.svg': 'earlier' });
    const [file, out] = [join(folder, 'r.arrow'), join(folder, 'x.svg')];
    await run(formulas({ peak: 'a' }), { out: file });
    const refusals = [
      [{ column: 'peek' }, 'Did you mean "peak"?'],
      [{ x: 'peak' }, 'not a swept axis'],
      [{ chart: 'orbit' }, 'Choose from: map, curves, scatter.'],
      [{ at: { a: 1 } }, 'not an axis that can be fixed'],
      [{ xRange: [0, 1], xScale: 'log' }, 'includes zero'],
      [{ colorRange: [2, 1] }, 'the lower first'],
      [{ width: 5 }, 'the width must be'],
      [{ set: { a: 1 } }, 'finished result'],
    ];
    for (const [options, reason] of refusals) {
      await expect(plot(file, { ...options, out })).rejects.toMatchObject({
        name: 'InputError',
        message: expect.stringContaining(reason),
      });
    }
    writeFileSync(file, readFileSync(file).subarray(0, 3000));
    await expect(plot(file, { out })).rejects.toMatchObject({ name: 'InputError', file });
    expect([readFileSync(out, 'utf8'), readdirSync(folder).length]).toEqual(['earlier', 2]);
  });

  test('every command of the gallery has its picture, and names a bundled example', () => {
    const others = readdirSync('docs')
      .filter((page) => page.endsWith('.md') && page !== 'gallery.md')
      .map((page) => readFileSync(`docs/${page}`, 'utf8'))
      .join();
    const commands = [...readFileSync('docs/gallery.md', 'utf8').matchAll(/^episweep \w+ (\S+) .* (\S+\.png)$/gm)];
    const [drawn, kept] = [commands.map(([, , picture]) => picture), readdirSync('docs/images')];
    expect(kept).toEqual(expect.arrayContaining(drawn));
    expect(
      kept.filter((name) => name.endsWith('.png') && !drawn.includes(name) && !others.includes(`/${name}`)),
    ).toEqual([]);
    expect(commands.filter(([, example]) => !existsSync(`sweeps/${example}.yaml`))).toEqual([]);
  });
});
