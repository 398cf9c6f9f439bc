import { describe, expect, test } from 'vitest';
import { variable } from '../../../kernels/expression/graph.ts';
import { evaluate } from '../../../kernels/expression/traverse.ts';
import { analyze, InputError } from '../../../src/index.ts';
import { readExpression } from '../../../src/model/expression/resolve.ts';
import { expectClose } from '../../support/close.ts';
import { episweep } from '../../support/command.ts';
import { casesWith, reference } from '../../support/reference.ts';
import { documentOf, TEXTBOOK } from '../../support/textbook-models.ts';

const FEW = { starts: 40 };
const valueAt = (formula: string, values: object) =>
  evaluate(
    [readExpression(formula, { lookUp: variable, names: () => [] }, { file: 'formula' })],
    new Map(Object.entries(values)),
  )[0];
const sir = (equations = {}, rest = {}) => ({
  parameters: { beta: 0.6, gamma: 0.1, mu: 0.02, e: 0.01 },
  states: { S: 0.9, I: 0.1, R: 0 },
  equations: { S: 'mu - beta*S*I - mu*S', I: 'beta*S*I - (gamma + mu)*I', R: 'gamma*I - mu*R', ...equations },
  infected: ['I'],
  ...rest,
});

test.for(casesWith('published'))('$name $set gives the published values', async ({ name, set, published }) => {
  const { R0, equilibria } = await analyze(name, { set, ...FEW });
  const found = { R0, ...equilibria.at(-1).state };
  for (const [key, value] of Object.entries(published)) {
    // Ebola's R is cut off in print, not rounded, so each value is allowed one unit of its last digit.
    const lastDigit = 10 ** -(String(value).split('.')[1]?.length ?? 12);
    if (name === 'dengue-sirs') expectClose(found[key], value, 1e-6);
    else
      expectClose(
        found[key],
        value,
        0,
        name === 'seitr' ? 0.01 : name === 'ebola-sird' ? lastDigit : lastDigit / 2,
        key,
      );
  }
});

describe('the special cases of the five studies', () => {
  test('the SIR family, with R0 = beta N / alpha', async () => {
    const result = await analyze('sir');
    expectClose(result.R0, 0.65 / 0.3, 1e-15);
    expect(result).toMatchObject({
      R0_formula: 'beta*S/alpha',
      next_generation: { disease_free: { S: 1, I: 0 } },
      warnings: [],
    });
    expect(result.equilibria).toMatchObject([
      { stability: 'non-hyperbolic', family: { dimension: 1, varying: ['S'] } },
    ]);
  });

  test('R0 = 1 exactly is critical, with one non-hyperbolic equilibrium', async () => {
    expect(await analyze('two-city-sirs', { set: { beta: 0.25 }, ...FEW })).toMatchObject({
      R0_formula: '(beta + alpha1*gamma)/(b + d)',
      regime: 'critical',
      equilibria: [{ kind: 'disease-free', stability: 'non-hyperbolic', type: 'degenerate' }],
    });
  });

  test("Ebola's D is left out, and its second table has no R0", async () => {
    const result = await analyze('ebola-sird', { set: reference['ebola-sird'][1].set });
    expect(result).toMatchObject({ accumulating: ['D'], states: ['S', 'I', 'R'], R0: null, regime: 'endemic' });
    expect(result.R0_reason).toMatch(/no disease-free equilibrium/);
    expect(result.equilibria[0].routh_hurwitz.map(({ holds }) => holds)).toEqual([true, true, true]);
    expect(result.invariance.bounded).toBeNull();
  });

  test('both dengue conventions, and its head counts', async () => {
    const [table, counts] = reference['dengue-sirs'];
    const both = await analyze({ model: 'dengue-sirs', new_infections: { Iv: 'beta_v*Ih*Sv/Nh' } }, FEW);
    expectClose(both.R0, table.R0_with_both_infections_new, 1e-11);
    expect(both.R0_formula).toBe('sqrt(Nv*beta_h*beta_v/(Nh*mu_v*(mu_h + gamma_h)))');
    const { R0, regime, invariance } = await analyze('dengue-sirs', { set: counts.set, ...FEW });
    expectClose(R0, counts.R0, 1e-11);
    expect(regime).toBe('disease-free');
    expect(invariance).toMatchObject({
      non_negative: { invariant: true, evidence: 'proved' },
      bounded: true,
      totals: [
        { states: ['Sh', 'Ih', 'Rh'], limit: expect.closeTo(7675893, 3), evidence: 'proved' },
        { states: ['Sv', 'Iv'], limit: 10000, evidence: 'proved' },
      ],
    });
  });
});

test.for(Object.entries(TEXTBOOK))('%s agrees with its closed forms', async ([, entry]) => {
  const p = entry.parameters;
  const { R0_formula, elasticities, next_generation, R0, equilibria, warnings } = await analyze(documentOf(entry), FEW);
  expectClose(R0, entry.R0(p), 1e-13);
  expect(warnings).toEqual([]);
  const other = Object.fromEntries(Object.entries(p).map(([name, value], i) => [name, value * (1 + 0.07 * i)]));
  expectClose(
    valueAt(R0_formula, { ...next_generation.disease_free, ...other }),
    entry.R0(other),
    1e-13,
    0,
    R0_formula,
  );
  for (const name of Object.keys(p)) {
    const at = (factor) => Math.log(entry.R0({ ...p, [name]: p[name] * factor }));
    expectClose(elasticities[name], (at(1 + 1e-5) - at(1 - 1e-5)) / 2e-5, 0, 1e-8, name);
  }
  for (const ratio of entry.endemic ? [R0, 1 + 1e-8] : []) {
    const beta = p.beta * (ratio / R0) ** (1 / (entry.power ?? 1));
    const all = ratio === R0 ? equilibria : (await analyze(documentOf(entry), { set: { beta }, ...FEW })).equilibria;
    const endemic = all.filter(({ kind }) => kind === 'endemic');
    expect(endemic).toMatchObject([{ stability: 'stable' }]);
    for (const [name, value] of Object.entries(entry.endemic({ ...p, beta }, ratio))) {
      expectClose(endemic[0].state[name], value, ratio === R0 ? 1e-11 : 1e-5, 0, name);
    }
  }
});

test('two unequal regions get a formula, and five get the number alone', async () => {
  const two = await analyze('seitr-two-regions', FEW);
  expectClose(valueAt(two.R0_formula, two.parameters), reference['seitr-two-regions'][0].R0, 1e-11);
  expect(await analyze('seitr-five-regions', FEW)).toMatchObject({
    R0_formula: null,
    regime: 'endemic',
    invariance: { totals: [{ states: { length: 25 }, limit: 15, evidence: 'proved' }] },
  });
});

describe('where R0 is undefined, the reason is given', () => {
  test.for([
    ['forcing', 'seasonal-seir', /depend on time/],
    ['no infected states', 'lorenz', /infected: \[I\]/],
    ['no recovery', sir({ I: 'beta*S*I' }), /V is not invertible/],
    ['imported cases', sir({ I: 'e + beta*S*I - gamma*I' }), /nobody is infected/],
    ['relapse from a state not listed', sir({ I: 'beta*S*I + e*R - gamma*I' }), /"R" becomes infected/],
    ['an infinite slope', sir({ I: 'beta*S*sqrt(I) - gamma*I' }), /no finite derivative/],
    ['a constant removal', sir({ I: 'beta*S*I - gamma*I - if(I > 0, e, 0)' }), /jump/],
    ['a fixed number of infected', sir({ I: '0' }), /never changes/],
    ['a growing population', sir({ S: 'e*S - beta*S*I' }), /unstable even without infection/],
    ['a wrong disease_free', sir({}, { disease_free: { S: 0.5 } }), /not an equilibrium/],
    ['growth that the inferred terms miss', sir({ I: 'beta*S*I + I - gamma*I' }), /Give .* "new_infections"/],
    [
      'inferred terms of the wrong sign',
      sir({ I: '(e - beta)*S*I - gamma*I' }),
      /disagrees with the leading eigenvalue.*"new_infections"/,
    ],
    ['given terms of the wrong sign', sir({}, { new_infections: { I: '-beta*S*I' } }), /Check those terms/],
  ])('%s', async ([, source, reason]) => {
    expect(await analyze(source, FEW)).toMatchObject({
      R0: null,
      R0_formula: null,
      elasticities: null,
      R0_reason: expect.stringMatching(reason),
    });
  });
});

describe('new infections are told from other flows', () => {
  test.for([
    ['I*(beta*S - gamma - mu)', 5],
    ['-(gamma + mu - beta*S)*I', 5],
    ['beta*S*max(0, I) - min((gamma + mu)*I, 1)', 5],
    ['if(I > 0, beta*S*I/(S + I + R), 0) - (gamma + mu)*I', 5],
    ['beta*(1 - e - I - R)*I - (gamma + mu)*I', 4.95],
    ['beta*S*I - e*beta*S*I - (gamma + mu)*I', 4.95],
    ['I*(beta - beta*I - gamma - mu)', 5],
    ['beta*S*I - e*S*I^2 - (gamma + mu)*I', 5],
  ])('in %s', async ([I, R0]) => expectClose((await analyze(sir({ I }), FEW)).R0, R0, 1e-14));

  test('virus that is used up by infecting a cell is still a new infection', async () => {
    const entry = TEXTBOOK['virus within a host'];
    const equations = { ...entry.equations, V: 'p*I - c*V - beta*T*V' };
    const { R0 } = await analyze({ ...documentOf(entry), equations }, FEW);
    expectClose(R0, (0.024 * 2000) / (0.7 * 23.024), 1e-14);
  });
});

describe('the disease-free state of a closed population', () => {
  const closed = {
    parameters: { beta: 0.5, gamma: 0.25, shed: 30 },
    states: { S: 60, E: 4, I: 6, R: 30, W: 1e6 },
    define: { N: 'S + E + I + R', force: 'beta*(I + W/shed)/N' },
    equations: { S: '-force*S', E: 'force*S - E', I: 'E - gamma*I', R: 'gamma*I', W: 'shed*I - W' },
    infected: ['E', 'I', 'W'],
  };
  test.for([
    [undefined, { S: 70, R: 30 }],
    [{ S: 'N' }, { S: 100, R: 0 }],
    [{ S: 50 }, { S: 50, R: 50 }],
  ])('with disease_free %j', async ([given, expected]) => {
    const { R0, next_generation } = await analyze({ ...closed, ...(given && { disease_free: given }) }, FEW);
    expect(next_generation.disease_free).toMatchObject(expected);
    expectClose(R0, (4 * expected.S) / 100, 1e-14);
  });

  test('an R0 of 0 for want of susceptibles comes with a warning', async () => {
    const { R0, warnings } = await analyze(sir({ S: '-beta*S*I - e*S' }), FEW);
    expect([R0, warnings]).toEqual([0, [expect.stringMatching(/susceptibles run out/)]]);
  });
});

test('elasticities follow derived parameters, and are null at a tie between strains', async () => {
  const { elasticities } = await analyze(
    sir({}, { parameters: { days: 10, gamma: '1/days', beta: 0.6, mu: 0.02 } }),
    FEW,
  );
  expectClose(elasticities.days, 0.1 / 0.12, 1e-9);
  expectClose(elasticities.gamma, -0.1 / 0.12, 1e-9);
  const tied = await analyze(documentOf(TEXTBOOK['two strains that exclude each other']), {
    set: { a: 0.5, g1: 0.1 },
    ...FEW,
  });
  expect(tied.elasticities).toMatchObject({ beta: 1, a: null, b: null });
});

test.for([10, 470 / 19, 28])('the polynomial and Routh-Hurwitz conditions of Lorenz at rho = %f', async (rho) => {
  const [{ characteristic_polynomial, routh_hurwitz, type, jacobian }] = (
    await analyze('lorenz', { set: { rho }, ...FEW })
  ).equilibria;
  const a = [1, 41 / 3, (8 / 3) * (10 + rho), (160 / 3) * (rho - 1)];
  for (const [i, value] of a.entries()) expectClose(characteristic_polynomial[i], value, 1e-13);
  expectClose(routh_hurwitz[1].value, a[1] * a[2] - a[3], 1e-12, 1e-11);
  expect(routh_hurwitz.map(({ holds }) => holds)).toEqual([true, rho === 10, true]);
  expect(type).toBe(rho === 10 ? 'spiral' : rho === 28 ? 'saddle' : 'centre');
  expectClose(jacobian[2][0], -Math.sqrt((8 / 3) * (rho - 1)), 1e-13);
});

describe('invariance', () => {
  test('a harvest that does not stop at zero gives a counterexample and a warning', async () => {
    const { invariance, warnings } = await analyze(sir({ R: 'gamma*I - e - mu*R' }), FEW);
    const { falling, state } = invariance.non_negative.counterexample;
    expect([falling, state.R, 0.1 * state.I < 0.01]).toEqual(['R', 0, true]);
    expect(warnings).toEqual([expect.stringMatching(/R can turn negative/)]);
  });

  test('a model meant for shares is invariant within its bounds', async () => {
    const { invariance, warnings } = await analyze(sir({ S: 'mu*(1 - e*I) - beta*S*I - mu*S' }), FEW);
    expect(invariance.non_negative).toMatchObject({ invariant: false, invariant_within_bounds: true });
    expect(warnings).toEqual([]);
  });

  test('a logistic bound is found by sampling, and the Lipschitz constant is the steepest row', async () => {
    const { totals, lipschitz } = (await analyze(documentOf(TEXTBOOK['SI with logistic births']), FEW)).invariance;
    expect(totals).toMatchObject([{ states: ['S', 'I'], limit: 1000, evidence: 'sampled' }]);
    // The row of I is steepest at S = 0, I = K: beta K + alpha.
    expectClose(lipschitz.estimate, 5, 1e-12);
  });

  test('a square root has no Lipschitz constant', async () => {
    const { lipschitz } = (await analyze(sir({ R: 'gamma*I - mu*sqrt(R)' }), FEW)).invariance;
    expect(lipschitz).toMatchObject({ estimate: null, reason: expect.stringMatching(/without limit/) });
  });
});

test('any name works, and the result is plain JSON', async () => {
  const text = JSON.stringify(sir())
    .replaceAll(/\bS\b/g, '__proto__')
    .replaceAll(/\bI\b/g, 'constructor')
    .replaceAll('beta', 'β');
  const result = await analyze(JSON.parse(text), FEW);
  expect(result.R0_formula).toBe('β/(gamma + mu)');
  expect(Object.keys(result.equilibria[1].state)).toEqual(['__proto__', 'constructor', 'R']);
  expect(
    JSON.stringify(result, (_, value) => (typeof value === 'number' && !Number.isFinite(value) ? 'bad' : value)),
  ).not.toContain('"bad"');
});

test('it reports progress, stops on a signal and checks its options', async () => {
  const controller = new AbortController();
  const onProgress = ({ done }) => done === 1 && controller.abort(new Error('enough'));
  await expect(analyze('sir', { signal: controller.signal, onProgress })).rejects.toThrow('enough');
  await expect(analyze('sir', { starts: 0 })).rejects.toThrow(InputError);
});

test('the command prints a report, or the same as JSON', () => {
  const { status, stdout, stderr } = episweep(['analyze', 'saturated-treatment']);
  expect([status, stderr]).toEqual([0, '']);
  for (const line of [
    'R0 = Lambda*beta/(d*(d + gamma + r)) = 0.8181818',
    'Regime: bistable',
    '2. endemic: unstable saddle',
    'λ^2 + 0.5 λ + 0.04',
  ]) {
    expect(stdout).toContain(line);
  }
  const json = JSON.parse(episweep(['analyze', 'saturated-treatment', '--set', 'beta=0.044', '--json']).stdout);
  expect(json).toMatchObject({
    R0: expect.closeTo(2, 12),
    equilibria: [{ kind: 'disease-free' }, { kind: 'endemic' }],
  });
  expect(episweep(['analyze', 'sir', '--set', 'bta=1'])).toMatchObject({ status: 2, stdout: '' });
});

test.for([
  'beta*(S + sigma*V)*I/N',
  'beta*I/N*(sigma*V + N - I - V)',
  'beta*I*((S + sigma*V)/N)',
  'beta*I*(1 - V/N - I/N + sigma*V/N)',
  'beta*S*I/N + sigma*beta*V*I/N',
])('with the susceptible written as the total less the others, %s is all new infection', async (incidence) => {
  const [beta, gamma, phi, theta, sigma] = [5, 1, 0.5, 0.05, 0.1];
  const model = {
    parameters: { beta, gamma, phi, theta, sigma, N: 1000 },
    states: { V: 800, I: 10 },
    define: { S: 'N - V - I' },
    equations: { V: 'phi*S - sigma*beta*V*I/N - theta*V', I: `${incidence} - gamma*I` },
    infected: ['I'],
  };
  expectClose((await analyze(model, FEW)).R0, ((beta / gamma) * (theta + sigma * phi)) / (theta + phi), 1e-12);
});

test('in a large model, a derived parameter has its own elasticity and passes on that of its source', async () => {
  const groups = Array.from({ length: 11 }, (_, k) => k);
  const each = (entries) => Object.fromEntries(groups.flatMap((k) => Object.entries(entries(k))));
  const force = `beta*(${groups.map((k) => `I${k}`).join(' + ')})/11`;
  const { R0, elasticities } = await analyze({
    parameters: { c: 3, beta: 'c^2/10', days: 5, gamma: '1/days' },
    states: each((k) => ({ [`S${k}`]: 0.99, [`I${k}`]: 0.01 })),
    equations: each((k) => ({ [`S${k}`]: `gamma*I${k} - ${force}*S${k}`, [`I${k}`]: `${force}*S${k} - gamma*I${k}` })),
    infected: groups.map((k) => `I${k}`),
  });
  expect(R0).toBeCloseTo(4.5, 10);
  const expected = { c: 2, beta: 1, days: 1, gamma: -1 };
  for (const [name, value] of Object.entries(expected)) expect(elasticities?.[name]).toBeCloseTo(value, 7);
});
