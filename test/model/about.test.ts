import { expect, test } from 'vitest';
import { likelyInfected } from '../../src/model/likely-infected.ts';
import { studyFrom } from '../../src/model/study.ts';
import { loadStudy } from '../../src/node/files/load-study.ts';

const base = {
  dimensions: { n: 2 },
  parameters: { 'k[i]': 1, top: 2 },
  states: { x: 1 },
  equations: { x: 'top' },
  measures: { twice: '2*top' },
};

test('about covers measures, and each element of an indexed name', () => {
  const { about } = studyFrom({
    ...base,
    about: { 'k[i]': { unit: '1/day', range: [0, 'top'] }, twice: { symbol: '\\nu' } },
  });
  expect(about.get('k_2')).toEqual({ unit: '1/day', range: [0, 2] });
  expect(about.get('twice')).toEqual({ symbol: '\\nu' });
});

test.each([
  [{ tpo: { label: 'a' } }, 'is not a parameter'],
  [{ top: { units: 'a' } }, 'Did you mean "unit"'],
  [{ top: { range: [2, 1] } }, 'a low and a higher value'],
])('refuses %j', (about, reason) => {
  expect(() => studyFrom({ ...base, about } as never)).toThrow(reason);
});

test.each(['sir', 'dengue-sirs', 'two-city-sirs'])(
  'the likely infected states of %s are those that it names',
  async (name) => {
    const { model } = await loadStudy(name);
    expect(likelyInfected(model).toSorted()).toEqual(model.infected.toSorted());
  },
);
