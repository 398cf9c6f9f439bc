import { simulate } from '../../src/index.ts';
import { seededRandom } from '../../src/numerics/random/random.ts';

export const TRUTH = { beta: 0.55, gamma: 0.2, E: 20, reported: 0.4, k: 20 };
export const DAYS = Array.from({ length: 100 }, (_, day) => day + 1);
const SEIR = {
  parameters: { N: 1e6, sigma: 0.25, beta: TRUTH.beta, gamma: TRUTH.gamma, reported: TRUTH.reported, k: TRUTH.k },
  states: { S: 'N - E', E: TRUTH.E, I: 0 },
  equations: { S: '-beta*S*I/N', E: 'beta*S*I/N - sigma*E', I: 'sigma*E - gamma*I' },
  infected: ['E', 'I'],
  time: { end: 100 },
  outputs: { expected: 'reported*per(sigma*E, 1)' },
};

/** By inversion, through the ratios of successive probabilities. */
function negativeBinomial(mean: number, size: number, chance: number) {
  let [count, mass] = [0, (size / (size + mean)) ** size];
  for (let left = chance - mass; left > 0; left -= mass) {
    mass *= ((count + size) * mean) / ((count + 1) * (size + mean));
    count++;
  }
  return count;
}

/** A file that fits five parameters of an SEIR to 100 daily counts, for each seed. */
export async function syntheticOutbreaks() {
  const means = [...((await simulate(SEIR, { every: 1 })).table.getChild('expected') ?? [])].slice(1);
  return (seed: number) => {
    const random = seededRandom(seed);
    const values = means.map((mean) => negativeBinomial(mean, TRUTH.k, random()));
    return {
      ...SEIR,
      data: { cases: { times: DAYS, values, model: 'expected', noise: 'negative-binomial' as const, size: 'k' } },
      sweep: {
        beta: { from: 0.2, to: 2 },
        gamma: { from: 0.05, to: 1 },
        E: { from: 1, to: 200 },
        reported: { from: 0.05, to: 1 },
        k: { from: 1, to: 200 },
      },
      measures: { R0: 'reproduction_number()' },
    };
  };
}
