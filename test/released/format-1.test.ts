import { expect, test } from 'vitest';
import { merge, plot, readResult, run } from '../../src/index.ts';
import { expectClose } from '../support/close.ts';

const fixture = (name: string) => `test/data/format-1/${name}`;

/** The logistic curve that solves the fixtures' model. */
function infected(beta: number, gamma: number, t: number) {
  const limit = 1 - gamma / beta;
  return limit / (1 + (limit / 0.1 - 1) * Math.exp((gamma - beta) * t));
}

const CHECKS = {
  sweep(rows) {
    expect(rows.map(({ beta, gamma }) => `${beta} ${gamma}`).join()).toBe(
      '0.1 0.2,0.1 0.4,0.5 0.2,0.5 0.4,0.9 0.2,0.9 0.4',
    );
    for (const { beta, gamma, I, R0, regime, half, status } of rows) {
      expectClose(I, infected(beta, gamma, 10), 1e-7);
      expectClose(R0, beta / gamma, 1e-12);
      expect([regime, half === null, status]).toEqual([beta > gamma ? 'endemic' : 'disease-free', I < 0.5, 'ok']);
    }
  },
  trajectory(rows) {
    expect(rows).toHaveLength(11);
    for (const { t, I } of rows) expectClose(I, infected(0.5, 0.25, t), 1e-7);
  },
  branches(rows, { points }) {
    expect(points).toMatchObject([{ type: 'transcritical', value: expect.closeTo(0.25, 9) }]);
    for (const { beta, I, branch } of rows) expectClose(I, branch === 1 ? 0 : 1 - 0.25 / beta, 0, 1e-9);
  },
  orbit(rows) {
    expect(rows.map(({ I }) => I)).toEqual([0.5, 0.7, 0.9].map((beta) => expect.closeTo(1 - 0.25 / beta, 8)));
  },
  basins(rows, { attractors }) {
    expect(rows.map(({ attractor }) => attractor)).toEqual(['disease-free', ...Array(4).fill('endemic')]);
    expect(attractors[0]).toMatchObject({ state: { I: expect.closeTo(0.5, 9) }, fraction: 0.8 });
  },
  sensitivity(rows) {
    const ofR0 = rows.filter(({ measure }) => measure === 'R0');
    expect(ofR0.map(({ parameter, prcc }) => `${parameter} ${Math.sign(prcc)}`)).toEqual(['beta 1', 'gamma -1']);
  },
};

test.for(Object.keys(CHECKS))('a %s file of format 1 is read and drawn', async (kind) => {
  const { metadata, table } = await readResult(fixture(`${kind}.arrow`));
  expect(metadata).toMatchObject({ format: 1, kind, model: { name: 'SIS' } });
  CHECKS[kind](table.toArray(), metadata);
  const { content } = await plot(fixture(`${kind}.arrow`), { format: 'svg' });
  expect(new TextDecoder().decode(content)).toContain('</svg>');
});

test.for(['sweep.yaml', 'sweep.arrow'])('%s of format 1 still runs', async (name) => {
  CHECKS.sweep((await run(fixture(name))).table.toArray());
});

test('shards of format 1 still merge', async () => {
  CHECKS.sweep((await merge(['shard-2.arrow', 'shard-1.arrow'].map(fixture))).table.toArray());
});
