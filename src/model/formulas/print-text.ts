import { LEVEL } from '../expression/format.ts';
import { bracketed, type Notation } from './layout.ts';

/** On one line, as a sweep file would have it. */
export function printText(part: Notation): string {
  const within = (inner: Notation, least: number): string => printText(bracketed(inner, least));
  switch (part.kind) {
    case 'number':
    case 'symbol':
      return part.text;
    case 'prefix':
      return `${part.operator === 'not' ? 'not ' : part.operator}${printText(part.operand)}`;
    case 'row':
      return printText(part.first) + part.rest.map((next) => ` ${next.operator} ${printText(next.operand)}`).join('');
    case 'product':
      return part.factors.map(printText).join(part.separator ?? '*');
    case 'fraction':
      return `${within(part.above, LEVEL.product)}/${within(part.below, LEVEL.power)}`;
    case 'power':
      return `${printText(part.base)}^${within(part.exponent, LEVEL.power)}`;
    case 'entry':
      return `${printText(part.of)}[${part.indices.map(printText).join(', ')}]`;
    case 'brackets':
      return `(${printText(part.inside)})`;
    case 'call':
      return `${part.name}(${part.args.map(printText).join(', ')})`;
    case 'summation':
      return `sum(${printText(part.index)}, ${printText(part.body)})`;
  }
}
