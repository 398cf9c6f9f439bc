import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { expectClose } from './support/close.ts';
import { episweep } from './support/command.ts';
import { scratchFolder } from './support/scratch.ts';
import { readTable } from './support/table.ts';

const read = (path) => readFileSync(path, 'utf8');
const blocks = (page, language) =>
  [...page.matchAll(new RegExp(`\`\`\`${language}\n([^\`]*)`, 'g'))].map(([, text]) => text);
const rowsIn = (folder, file) => readTable(join(folder, file)).toArray();

/** Saves the page's files and runs its commands, as a reader would. */
function follow(page) {
  const files = [...page.matchAll(/Save this as `(\S+)`:\s+```\w+\n([^`]*)/g)].map(([, name, text]) => [name, text]);
  const cwd = scratchFolder(Object.fromEntries(files));
  let output = '';
  for (const [, line] of blocks(page, 'sh')
    .join('')
    .matchAll(/^episweep (?!view)([^#\n]*)/gm)) {
    const args = line.match(/"[^"]*"|\S+/g).map((word) => word.replaceAll('"', ''));
    const { status, stdout, stderr } = episweep(args, { cwd });
    // The tutorial explains the one about R0 and the lockdown.
    expect([status, stderr.match(/^(warning|error):(?!.*t >= ).*/gm)], line).toEqual([0, null]);
    output += stdout;
  }
  return { cwd, output };
}

describe('the tutorial', () => {
  const page = read('docs/tutorial.md');
  const quoted = blocks(page, 'text').join('');
  const vaccine = page.slice(page.indexOf('## A vaccine'));
  const { beta, gamma, phi, theta, sigma } = parse(blocks(vaccine, 'yaml')[0]).parameters;
  const r0 = (b = beta, p = phi) => ((b / gamma) * (theta + sigma * p)) / (theta + p);
  // At an endemic state, a I^2 + b I + c = 0.
  const a = sigma * beta;
  const b = sigma * (gamma - beta) + theta + sigma * phi;
  const c = (gamma * (theta + phi) * (1 - r0())) / beta;
  const [saddle, endemic] = [-1, 1].map((sign) => {
    const I = (-b + sign * Math.sqrt(b * b - 4 * a * c)) / (2 * a);
    return { P: (phi * (1 - I)) / (phi + theta + sigma * beta * I), I };
  });
  let cwd: string;
  let output: string;
  beforeAll(() => {
    ({ cwd, output } = follow(page));
  }, 300_000);

  test('prints the lines that it quotes, and draws the pictures that it shows', () => {
    for (const line of quoted.trimEnd().split('\n')) expect(output).toContain(line.trim());
    const shown = [...page.matchAll(/src="images\/(\S+)"/g)].map(([, name]) => name);
    expect(new Set(readdirSync(cwd).filter((name) => name.endsWith('.png')))).toEqual(new Set(shown));
  });

  test('maps the closed form of the peak of an SIR epidemic', () => {
    const [N, S] = [1e5, 1e5 - 10];
    const early = rowsIn(cwd, 'outbreak.arrow').filter((row) => row.beta > row.gamma + 0.15);
    expect(early.length).toBeGreaterThan(10_000);
    const isRight = (row) => {
      const threshold = (N * row.gamma) / row.beta;
      return Math.abs(row.peak / (N - threshold * (1 + Math.log(S / threshold))) - 1) < 1e-4;
    };
    expect(early.filter((row) => !isRight(row))).toEqual([]);
  });

  test('recovers the values from which SciPy simulated the counts', () => {
    const { intervals } = JSON.parse(readTable(join(cwd, 'town-fit.arrow')).schema.metadata.get('episweep'));
    for (const [name, truth] of Object.entries({ beta: 0.4, reduction: 0.6, I: 10 }))
      expect([intervals[name][0] < truth, truth < intervals[name][1]], name).toEqual([true, true]);
  });

  test('quotes the closed forms, to the last digit', () => {
    // Where b^2 = 4 a c.
    const fold = (sigma * gamma - theta - sigma * phi + 2 * Math.sqrt(gamma * sigma * phi * (1 - sigma))) / sigma;
    const expected = [
      ...[r0(), phi / (phi + theta), 0, saddle.P, saddle.I, endemic.P, endemic.I],
      ...[fold, r0(fold), beta / r0(), 1],
    ];
    const numbers = [
      ...blocks(vaccine, 'text')
        .join('')
        .matchAll(/= (\d+\.?(\d*))/g),
    ];
    expect(numbers.map(([, text]) => text)).toEqual(expected.map((value, i) => value.toFixed(numbers[i][2].length)));
  });

  test('maps the closed form of R0', () => {
    const rows = rowsIn(cwd, 'vaccine.arrow');
    expect(rows).toHaveLength(200 * 200);
    expect(rows.filter((row) => !(Math.abs(row.R0 / r0(row.beta, row.phi) - 1) < 1e-9))).toEqual([]);
  });

  test('finds the border of the basins at the saddle', () => {
    // More infected and fewer protected than at the saddle only helps the disease, and the reverse only harms it.
    const endsOf = (side) => {
      const rows = rowsIn(cwd, 'vaccine-basins.arrow').filter(
        ({ initial_P: P, initial_I: I }) => side * (I - saddle.I) > 0 && side * (saddle.P - P) > 0 && P + I <= 1,
      );
      return [...new Set(rows.map(({ attractor }) => attractor))];
    };
    expect([endsOf(1), endsOf(-1)]).toEqual([['endemic'], ['disease-free']]);
  });

  test('proves a region that holds the endemic state and not the saddle', () => {
    const { certified, equilibrium, V, level } = JSON.parse(
      episweep(['certify', '--check', 'vaccine-certificate.arrow', '--json'], { cwd }).stdout,
    );
    expect(certified).toBe(true);
    expectClose(equilibrium.I, endemic.I, 1e-12);
    const valueAt = new Function('{ P, I }', `return ${V.replaceAll('^', '**')}`);
    expect([valueAt(endemic) < level, valueAt(saddle) > level]).toEqual([true, true]);
  });
});

test("the README's own model runs, and gives the R0 of SIR with births", { timeout: 120_000 }, () => {
  const { cwd, output } = follow(/^## Your own model$.*?^## /ms.exec(read('README.md'))[0]);
  expect(output).toContain('R0 = beta/(gamma + mu)');
  const rows = rowsIn(cwd, 'sir.arrow');
  expect(rows).toHaveLength(256 * 256);
  const isRight = ({ R0, beta, gamma }) => Math.abs((R0 * (gamma + 1 / (70 * 365))) / beta - 1) < 1e-9;
  expect(rows.filter((row) => !isRight(row))).toEqual([]);
});

test('every recipe runs, and writes the file that it names', { timeout: 300_000 }, () => {
  const page = read('docs/recipes.md');
  const named = [...page.matchAll(/^episweep .* (?:-o|--plot) (\S+)$/gm)].map(([, name]) => name);
  expect(named.length).toBeGreaterThan(10);
  expect(readdirSync(follow(page).cwd)).toEqual(expect.arrayContaining(named));
});
