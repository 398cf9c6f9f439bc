import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { evaluate, substitute } from '../../kernels/expression/traverse.ts';
import { compartmentFlows } from '../../src/epidemic/compartment-flows.ts';
import { sumOf } from '../../src/epidemic/reproduction/new-infections.ts';
import { baseValues } from '../../src/model/bind.ts';
import { formatExpression } from '../../src/model/expression/format.ts';
import type { Model } from '../../src/model/model.ts';
import { studyFrom } from '../../src/model/study.ts';
import { loadStudy } from '../../src/node/files/load-study.ts';

const PARAMETERS = { beta: 2, gamma: 0.5, sigma: 0.3, mu: 0.1, p: 0.4, q: 0.2, xi: 7 };

function expectEquationsKept(model: Model) {
  const values = new Map([...baseValues(model), ...model.states.map((name, i) => [name, 1 / (i + 2.3)] as const)]);
  values.set('t', 0.37);
  const flows = compartmentFlows(model);
  const sizes = evaluate(
    substitute(
      flows.map(({ terms }) => sumOf(terms)),
      model.definitions,
    ),
    values,
  );
  for (const [i, rate] of evaluate(model.rates, values).entries()) {
    const signed = flows.map(({ from, to }, k) => sizes[k] * (+(to === model.states[i]) - +(from === model.states[i])));
    const error = signed.reduce((sum, size) => sum - size, rate);
    expect(Math.abs(error), model.states[i]).toBeLessThanOrEqual(1e-11 * Math.max(...signed.map(Math.abs), 1e-3));
  }
}

function flowsIn(equations: Record<string, string>, more = {}, parameters = {}) {
  const states = Object.fromEntries(Object.keys(equations).map((name) => [name, 1]));
  const { model } = studyFrom({ parameters: { ...PARAMETERS, ...parameters }, states, equations, ...more });
  expectEquationsKept(model);
  return Object.fromEntries(
    compartmentFlows(model).map(({ from = '', to = '', cause, terms }) => [
      cause ? `${cause}~${to}` : `${from}>${to}`,
      formatExpression(sumOf(terms)),
    ]),
  );
}

test('births, transfers and deaths, whatever the order of factors', () => {
  expect(flowsIn({ S: 'mu - S*I*beta - mu*S', I: 'beta*S*I - (gamma + mu)*I', R: 'gamma*I - mu*R' })).toEqual({
    '>S': 'mu',
    'S>I': 'beta*S*I',
    'I>R': 'gamma*I',
    'S>': 'mu*S',
    'I>': 'mu*I',
    'R>': 'mu*R',
  });
});

test('births that equal the deaths are no transfer', () => {
  const expected = { '>S': 'mu*N', 'S>': 'mu*S', 'I>': 'mu*I' };
  expect(flowsIn({ S: 'mu*N - mu*S', I: '-mu*I' }, { define: { N: 'S + I' } })).toEqual(expected);
  expect(flowsIn({ S: 'mu*(S + I) - mu*S', I: '-mu*I' })).toEqual({ ...expected, '>S': 'mu*S + mu*I' });
});

test('one outflow is shared out by fractions', () => {
  expect(flowsIn({ E: '-sigma*E', A: 'p*sigma*E', B: '(1 - p)*q*sigma*E', C: '(1 - p)*(1 - q)*sigma*E' })).toEqual({
    'E>A': 'p*sigma*E',
    'E>B': '(1 - p)*q*sigma*E',
    'E>C': '(1 - p)*(1 - q)*sigma*E',
  });
  expect(flowsIn({ I: '-gamma*I', R: '(1 - p)*gamma*I' })).toEqual({ 'I>R': '(1 - p)*gamma*I', 'I>': 'p*gamma*I' });
  expect(flowsIn({ I: '-I', R: '0.75*I' })).toEqual({ 'I>R': '0.75*I', 'I>': '0.25*I' });
});

test('a define keeps its name, and a derived rate is opened only to be matched', () => {
  const equations = { S: 'r*S - lambda*S', I: 'lambda*S - k*I', R: 'gamma*I' };
  expect(flowsIn(equations, { define: { lambda: 'beta*I + xi*R' } }, { k: 'gamma + mu', r: 'xi - mu' })).toEqual({
    '>S': 'r*S',
    'S>I': 'lambda*S',
    'I>R': 'gamma*I',
    'I>': 'mu*I',
  });
});

test('an exchange is a flow each way, at its rate as written', () => {
  const expected = { 'A>B': 'm*A', 'B>A': 'm*B' };
  expect(flowsIn({ A: 'm*(B - A)', B: 'm*(A - B)' }, {}, { m: 'xi - mu' })).toEqual(expected);
  expect(flowsIn({ A: '-net', B: 'net' }, { define: { net: 'm*(A - B)' } }, { m: 1 })).toEqual(expected);
});

test('shedding takes nothing from those who shed', () => {
  expect(flowsIn({ I: '-gamma*I', B: 'xi*I' })).toEqual({ 'I>': 'gamma*I', 'I~B': 'xi*I' });
});

test.for(readdirSync('sweeps').filter((file) => !/-(map|threshold|starts|branches|basins)/.test(file)))(
  'the flows of %s add up to its equations',
  async (file) => {
    expectEquationsKept((await loadStudy(`sweeps/${file}`, {})).model);
  },
);
