import { div, neg } from '../../../../kernels/expression/graph.ts';
import { variablesOf } from '../../../../kernels/expression/traverse.ts';
import type { EventDocument } from '../../document/sweep-document.ts';
import { InputError } from '../../errors.ts';
import { formatExpression } from '../../expression/format.ts';
import { quote } from '../../expression/tokenize.ts';
import type { Declaration } from './declarations.ts';
import type { Warn } from './lines.ts';
import type { Meaning } from './meaning.ts';
import type { Translate } from './translate.ts';

/** `global sign condition {name=formula; ...}` as an event. */
export function readGlobal(
  global: Declaration,
  names: ReadonlyMap<string, Declaration>,
  translate: Translate,
  { expand, asLineInTime }: Meaning,
  warn: Warn,
): EventDocument {
  const { place } = global;
  const fail = (reason: string): never => {
    throw new InputError(reason, place);
  };
  const [, sign, braced, bare, body] =
    /^([-+]?1|0)\s+(?:\{([^{}]+)\}|([^{}]+))\s*\{([^{}]+)\}$/.exec(global.value) ??
    fail('a global must be like "global 1 x-1 {x=0; y=y+1}", with the sign 1, -1 or 0.');
  const condition = translate({ ...global, value: braced ?? bare });

  // XPPAUT changes each state at once, so later formulas see it, but parameters only after the last formula.
  const [set, changed] = [new Map<string, string>(), new Map<string, string>()];
  for (const assignment of body.split(';').filter((part) => part.trim() !== '')) {
    const [, typed, value] = /^\s*([^=\s]+)\s*=(.+)$/.exec(assignment) ?? fail(`${quote(assignment)} needs an "=".`);
    const target = names.get(typed.toLowerCase());
    if (target?.kind !== 'state' && target?.kind !== 'parameter')
      return fail(`a global can set a variable or a parameter here, and ${quote(typed)} is neither.`);
    const text = translate({ ...global, value }, changed);
    set.set(target.name, text);
    if (target.kind === 'state') changed.set(target.name, text);
  }
  const event = { set: Object.fromEntries(set) };
  // A condition that starts at zero has not crossed it.
  if (sign !== '0') return { when: `(${condition}) ${sign === '-1' ? '<=' : '>='} 0`, ...event };

  const { offset, slope } =
    asLineInTime(condition, place) ??
    fail(
      'a global of sign 0 fires only if a step of XPPAUT lands on exactly zero, so it is read only for a time, such as t-5. For a crossing either way, write one global of sign 1 and one of sign -1.',
    );
  const used = variablesOf([...set.values()].map((text) => expand(text, place, 'fixed', 'derived')));
  if (condition !== 't' || [...set.keys()].some((name) => used.has(name)))
    warn('XPPAUT may miss a global of sign 0, or fire it twice. Here it fires once.', place);
  return { at: formatExpression(div(neg(offset), slope)), ...event };
}
