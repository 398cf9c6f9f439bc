import { type Expr, variable, ZERO } from '../../../kernels/expression/graph.ts';
import { magnitudesOf } from '../../../kernels/expression/magnitude.ts';
import { evaluate, substitute, variablesOf } from '../../../kernels/expression/traverse.ts';
import type { System } from '../../dynamics/system.ts';
import { CANCELLED } from '../../dynamics/tolerances.ts';
import type { SymbolicAlgebra } from '../../numerics/polynomials/symbolic/algebra.ts';
import { unlessTooLarge } from '../../numerics/polynomials/symbolic/budget.ts';
import { coefficientsIn, type SymbolicPolynomial, scaled } from '../../numerics/polynomials/symbolic/polynomial.ts';
import { factored, over } from '../../numerics/polynomials/symbolic/rational.ts';

/**
 * The disease-free state in terms of the parameters, by solving one equation at a time. `values` holds the parameters
 * and that state, and picks the root. A state that the equations leave open keeps its name, unless it is zero.
 */
export function diseaseFreeFormulas(
  { model, states }: System,
  algebra: SymbolicAlgebra,
  values: ReadonlyMap<string, number>,
): Map<string, Expr> {
  const solved = new Map(model.infected.map((name) => [name, ZERO]));
  const tidy = (expr: Expr): Expr => algebra.write(algebra.read([expr])[0]);
  const assign = (name: string, formula: Expr): void => {
    const updated = substitute([...solved.values()], new Map([[name, formula]])).map(tidy);
    for (const [i, other] of [...solved.keys()].entries()) solved.set(other, updated[i]);
    solved.set(name, formula);
  };
  const vanishes = (p: SymbolicPolynomial): boolean => {
    const expr = algebra.write({ coefficient: 1, factors: new Map([['', { polynomial: p, power: 1 }]]) });
    const [value, magnitude] = evaluate([expr, ...magnitudesOf([expr])], values);
    return Math.abs(value) <= 10 * CANCELLED * magnitude;
  };

  function solveEquationOf(own: string): void {
    const [rate] = algebra.read(substitute([model.rates[model.states.indexOf(own)]], solved));
    const root = [...rate.factors.values()].find(({ polynomial, power }) => power > 0 && vanishes(polynomial));
    for (const name of root ? [own, ...states] : []) {
      const parts = coefficientsIn(root?.polynomial ?? [], algebra.atoms.indexOf(variable(name)));
      if (parts.length !== 2 || vanishes(parts[1])) continue;
      const formula = algebra.write(over(factored(scaled(parts[0], -1)), factored(parts[1])));
      if (variablesOf([formula]).has(name)) continue;
      assign(name, formula);
      return;
    }
  }

  // From the last equation back, so that a closed population is left in terms of its first state.
  unlessTooLarge(() => {
    for (const name of states.toReversed()) if (!model.infected.includes(name)) solveEquationOf(name);
  });
  for (const name of states) {
    const given = model.diseaseFree?.get(name);
    const isFixed = given && [...variablesOf([given])].every((used) => model.parameters.has(used));
    if (!solved.has(name) && (isFixed || values.get(name) === 0))
      unlessTooLarge(() => assign(name, isFixed ? given : ZERO));
  }
  return solved;
}
