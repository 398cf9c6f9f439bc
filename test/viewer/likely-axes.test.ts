import { expect, test } from 'vitest';
import { loadStudy } from '../../src/node/files/load-study.ts';
import { likelyParameters } from '../../src/viewer/page/likely-axes.ts';

test.for([
  ['two-city-sirs', 'beta', 'd'],
  ['dengue-sirs', 'beta_h', 'mu_v'],
  ['ebola-sird', 'alpha', 'beta'],
  ['lockdown', 'beta', 'gamma'],
])('the R0 map of %s starts on what spreads infection and what ends it', async ([name, ...axes]) => {
  expect(likelyParameters(await loadStudy(name)).slice(0, 2)).toEqual(axes);
});
