import { InputError, type Place, RunError } from '../../model/errors.ts';
import { atOption } from '../../model/option-names.ts';
import { suggest } from '../../model/suggest.ts';
import type { Equilibrium } from './classify.ts';

/** `disease-free`, `endemic`, a number in the list of `analyze` (from 1), or a point such as `S=20,I=21`. */
export type EquilibriumChoice = string | number | Record<string, number>;

const PLACE: Place = atOption('equilibrium');
const KINDS = ['disease-free', 'endemic'];

/**
 * Picks from the list of `findEquilibria`. Where several fit, or there is no `choice`, a stable one comes first, and
 * then the one nearest to `near`, which is usually the initial state.
 */
export function chooseEquilibrium(
  equilibria: readonly Equilibrium[],
  choice?: EquilibriumChoice,
  near: Record<string, number> = {},
): Equilibrium {
  if (equilibria.length === 0) throw new RunError('no equilibrium was found.');
  if (typeof choice === 'object') return nearest(equilibria, checked(Object.entries(choice), equilibria[0]));
  const text = choice === undefined ? undefined : String(choice).trim();
  if (text === undefined || KINDS.includes(text)) {
    const fitting = equilibria.filter(({ kind }) => text === undefined || kind === text);
    if (fitting.length === 0) throw new InputError(`no ${text} equilibrium was found. ${listed(equilibria)}`, PLACE);
    const stable = fitting.filter(({ stability }) => stability === 'stable');
    const known = Object.entries(near).filter(([name]) => Object.hasOwn(equilibria[0].state, name));
    return nearest(stable.length > 0 ? stable : fitting, known);
  }
  if (/^\d+$/.test(text)) {
    const chosen = equilibria[Number(text) - 1];
    if (!chosen) throw new InputError(`there is no equilibrium number ${text}. ${listed(equilibria)}`, PLACE);
    return chosen;
  }
  const pairs = text.split(',').map((part): [string, number] => {
    const [name, value, ...rest] = part.split('=').map((piece) => piece.trim());
    if (value && rest.length === 0) return [name, Number(value)];
    const forms = 'disease-free, endemic, a number from the list of "analyze", or a point such as S=20,I=21';
    throw new InputError(`"${text}" is not one of: ${forms}.${suggest(text, KINDS)}`, PLACE);
  });
  return nearest(equilibria, checked(pairs, equilibria[0]));
}

function checked(pairs: [string, number][], { state }: Equilibrium): [string, number][] {
  for (const [name, value] of pairs) {
    if (!Object.hasOwn(state, name)) {
      throw new InputError(`"${name}" is not a state of the equilibria.${suggest(name, Object.keys(state))}`, PLACE);
    }
    if (!Number.isFinite(value)) throw new InputError(`the value of "${name}" must be a number.`, PLACE);
  }
  return pairs;
}

function nearest(equilibria: readonly Equilibrium[], target: [string, number][]): Equilibrium {
  const distance = ({ state }: Equilibrium): number =>
    Math.hypot(...target.map(([name, value]) => state[name] - value));
  return equilibria.reduce((best, other) => (distance(other) < distance(best) ? other : best));
}

function listed(equilibria: readonly Equilibrium[]): string {
  return `Found: ${equilibria.map(({ kind, stability }, i) => `${i + 1} (${kind}, ${stability})`).join(', ')}.`;
}
