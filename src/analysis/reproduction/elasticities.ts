import { baseValues } from '../../model/bind.ts';
import type { Model } from '../../model/model.ts';
import { compileSystem } from '../equilibria/system.ts';
import { compileNextGeneration } from './next-generation.ts';

/**
 * For each parameter p, the relative change of R0 for a relative change of p. Derived parameters follow those they
 * use. Null where R0 has no derivative, as when two strains tie.
 */
export function elasticitiesOf(model: Model, R0: number): Map<string, number | null> {
  const base = baseValues(model);
  const isPrimary = (name: string): boolean => model.parameters.get(name)?.op === 'constant' && base.get(name) !== 0;
  const compile = (free: string[]): ((name: string, factor: number) => number) => {
    const system = compileSystem(model, free);
    const { reproductionNumber } = compileNextGeneration(system);
    return (name, factor) => {
      system.setFree(free.map((other) => (base.get(other) as number) * (other === name ? factor : 1)));
      return reproductionNumber() / R0;
    };
  };
  const together = compile([...model.parameters.keys()].filter(isPrimary));
  // Freeing all at once can undo a structure that holds only for equal values, such as births that match deaths.
  const isFaithful = Math.abs(together('', 1) - 1) < 1e-10;
  return new Map(
    [...model.parameters.keys()].map((name) => {
      if (base.get(name) === 0) return [name, 0];
      const ratio = isFaithful && isPrimary(name) ? together : compile([name]);
      return [name, slopeAtOne((factor) => ratio(name, factor))];
    }),
  );
}

/** Fourth-order differences, with shorter steps until two agree. At the edge of where R0 is defined, one-sided ones. */
function slopeAtOne(f: (factor: number) => number): number | null {
  const oneSided = (h: number): number =>
    (-25 * f(1) + 48 * f(1 + h) - 36 * f(1 + 2 * h) + 16 * f(1 + 3 * h) - 3 * f(1 + 4 * h)) / (12 * h);
  const agree = (a: number, b: number): boolean => Math.abs(a - b) <= 1e-7 * Math.max(1, Math.abs(a));
  for (const h of [2 ** -11, 2 ** -15, 2 ** -19, 2 ** -23]) {
    const [up, down] = [oneSided(h), oneSided(-h)];
    if (agree(up, down)) return tidy((8 * (f(1 + h) - f(1 - h)) - f(1 + 2 * h) + f(1 - 2 * h)) / (12 * h));
    const side = Number.isNaN(down) ? h : -h;
    if (Number.isNaN(up + down) && agree(oneSided(side), oneSided(side / 2))) return tidy(oneSided(side));
  }
  return null;
}

/** Drops the digits that differencing has spoiled, so that an elasticity of 1 reads 1. */
const tidy = (value: number): number => Number(value.toFixed(10)) + 0;
