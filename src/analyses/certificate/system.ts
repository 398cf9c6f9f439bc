import { bind } from '../../model/bind.ts';
import { InputError, type Place } from '../../model/errors.ts';
import { readExpression } from '../../model/expression/resolve.ts';
import type { Model } from '../../model/model.ts';
import { modelScope } from '../../model/scopes.ts';
import { fromNumber, isZero, subtract, toNumber } from '../../numerics/polynomials/decimal.ts';
import {
  CONSTANT,
  factorsOf,
  MAX_DEGREE,
  MAX_VARIABLES,
  monomialCount,
  monomials,
} from '../../numerics/polynomials/monomial.ts';
import { degree, type ExactPolynomial, exact, type Polynomial } from '../../numerics/polynomials/polynomial.ts';
import { MAX_COEFFICIENTS, MAX_V_DEGREE } from './certificate.ts';
import { clearDenominators } from './clear-denominators.ts';

/** A model as exact polynomials in the deviations of its states from a centre. */
export interface ExactSystem {
  centre: ReadonlyMap<string, number>;
  /** The rates times their common denominator. Where the divisors are positive, this has the model's orbits. */
  field: ExactPolynomial[];
  divisors: ExactPolynomial[];
  denominatorAtCentre: number;
}

export function refusal(reason: string, place?: Place): InputError {
  return new InputError(`${reason}. "episweep basins" samples the basin of any model, without a proof.`, place);
}

/** The equations of the states that `centre` names. They must use no other state. */
export function exactSystem(model: Model, centre: ReadonlyMap<string, number>, place?: Place): ExactSystem {
  if (centre.size > MAX_VARIABLES) {
    throw refusal(`a proof can have at most ${MAX_VARIABLES} states, and this model has ${centre.size}`, place);
  }
  const { rates } = bind(model);
  const own = [...centre.keys()].map((name) => rates[model.states.indexOf(name)]);
  try {
    const { numerators, denominator, divisors } = clearDenominators(own, centre, highestDegree(centre.size) - 1);
    const denominatorAtCentre = toNumber(exact.coefficient(denominator, CONSTANT));
    return { centre, field: numerators, divisors, denominatorAtCentre };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw refusal(`a proof needs small polynomial or rational equations, but these ${error.reason}`, place);
  }
}

/** The highest even degree of an identity that is within the limit on size. */
export function highestDegree(states: number): number {
  let highest = 2;
  while (highest + 2 <= MAX_DEGREE && monomialCount(states, highest + 2) <= MAX_COEFFICIENTS) highest += 2;
  return highest;
}

/** V as text, from a polynomial in the deviations. `readV` gives back exactly the decimals written here. */
export function writeV(V: Polynomial, centre: ReadonlyMap<string, number>): string {
  const deviations = [...centre].map(([name, value]) =>
    value === 0 ? name : `(${name} ${value > 0 ? '-' : '+'} ${Math.abs(value)})`,
  );
  const terms = monomials(centre.size, 2, degree(V)).flatMap((monomial) => {
    const coefficient = V.get(monomial);
    if (!coefficient) return [];
    const factors = factorsOf(monomial);
    const powers = [...new Set(factors)].map((index) => {
      const exponent = factors.filter((other) => other === index).length;
      return exponent > 1 ? `${deviations[index]}^${exponent}` : deviations[index];
    });
    return `${coefficient < 0 ? '-' : '+'} ${[Math.abs(coefficient), ...powers].join('*')}`;
  });
  return terms.join(' ').replace(/^\+ /, '');
}

export function readV(
  text: string,
  model: Model,
  centre: ReadonlyMap<string, number>,
  place: Place = { file: 'V' },
): ExactPolynomial {
  const expr = readExpression(text, modelScope(model), place);
  try {
    const { numerators, denominator, divisors } = clearDenominators([expr], centre, MAX_V_DEGREE);
    const isWhole = divisors.length === 0 && isZero(subtract(exact.coefficient(denominator, CONSTANT), fromNumber(1)));
    if (isWhole) return numerators[0];
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
  }
  throw new InputError(`V must be a polynomial in the equilibrium's states, of degree ${MAX_V_DEGREE} or less.`, place);
}
