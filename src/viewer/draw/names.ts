import { dateText } from '../../model/dated-values.ts';
import type { Study } from '../../model/study.ts';
import { modelSymbols } from '../../model/symbols/model-symbols.ts';
import { type MathSymbol, readSymbol, symbolOf } from '../../model/symbols/symbol.ts';
import { symbolText } from './formula.ts';
import { labelText } from './label-text.ts';
import { numberText } from './numbers.ts';
import { joined, type Text } from './text.ts';

/** How the parameters, states and columns of one model are called in a figure. */
export interface FigureNames {
  /** Its symbol, or else its label. */
  brief(name: string): Text;
  /** Its label and its symbol, as in "Vaccination rate ν". */
  label(name: string): Text;
  /** Those and its unit, for an axis. */
  withUnit(name: string): Text;
  unitOf(name: string): string | undefined;
  /** With an `origin`, the value is a date. */
  assignment(name: string, value: number, digits?: number, origin?: number): Text;
  /** About symbols that could not be used. */
  warnings: string[];
}

export const inUnit = (text: Text, unit?: string): Text => (unit ? joined([text, ' (', labelText(unit), ')']) : text);

const known = new WeakMap<Study, FigureNames>();

/** From `about`, and otherwise from the names themselves: `beta_h` is β with a subscript h. */
export function namingOf(study?: Study): FigureNames {
  if (study && known.has(study)) return known.get(study) as FigureNames;
  const { model, about } = study ?? {};
  const symbols = study && modelSymbols(study);
  const isDeclared = (name: string): boolean =>
    name === 't' || [model?.parameters, model?.initial, model?.definitions].some((names) => names?.has(name));
  const stateOf = (name: string): string | undefined =>
    about?.has(name) ? undefined : /^initial_(.+)/.exec(name)?.[1];

  /** Undefined for a plain word. */
  function symbolFor(name: string): MathSymbol | undefined {
    if (!symbols || !isDeclared(name)) return readSymbol(about?.get(name)?.symbol ?? '') ?? symbolOf(name);
    const symbol = symbols.find(name);
    return symbol.style === 'upright' && symbol.base === name && !symbolOf(name) ? undefined : symbol;
  }
  function textOf(name: string, isBrief: boolean): Text {
    const state = stateOf(name);
    if (state) return joined(['initial', textOf(state, isBrief)], ' ');
    const [symbol, label] = [symbolFor(name), about?.get(name)?.label];
    if (!symbol) return label ? labelText(label) : name.replaceAll('_', ' ');
    const isRepeated = label?.includes('$') || label === name;
    if (isBrief || !label) return symbolText(symbol);
    return isRepeated && !symbol.subscript ? labelText(label) : joined([labelText(label), symbolText(symbol)], ' ');
  }
  const unitOf = (name: string): string | undefined => about?.get(stateOf(name) ?? name)?.unit;
  const naming: FigureNames = {
    brief: (name) => textOf(name, true),
    label: (name) => textOf(name, false),
    withUnit: (name) => inUnit(textOf(name, false), unitOf(name)),
    unitOf,
    warnings: symbols?.warnings ?? [],
    assignment: (name, value, digits, origin) =>
      joined([textOf(name, true), dateText(value, origin) ?? numberText(value, digits)], ' = '),
  };
  if (study) known.set(study, naming);
  return naming;
}

/** For where there is no model to ask. */
export const { brief: nameText, assignment } = namingOf();
