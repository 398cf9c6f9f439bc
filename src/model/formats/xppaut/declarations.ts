import { InputError, type Place } from '../../errors.ts';
import { NAME, quote } from '../../expression/tokenize.ts';
import type { Line, Warn } from './lines.ts';

export interface Declaration {
  kind: 'parameter' | 'derived' | 'state' | 'fixed' | 'function' | 'aux' | 'initial' | 'option' | 'global' | 'table';
  name: string;
  /** A formula; but a plain number for a parameter, a word for an option, and the rest of the line for a global or a table. */
  value: string;
  /** A function's arguments. */
  args?: string[];
  place: Place;
}

export const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;

/** XPPAUT knows a directive by its first letter or two. */
const UNSUPPORTED_DIRECTIVES: [RegExp, string][] = [
  [/^w(i|$)/, 'noise (wiener)'],
  [/^m(a|$)/, 'noise (markov)'],
  [/^v(o|$)/, 'integral equations (volterra)'],
  [/^sp/, 'networks (special)'],
  [/^so/, 'algebraic equations (solve)'],
  [/^ex/, 'compiled libraries (export)'],
  [/^op/, 'option files (options)'],
];
const UNSUPPORTED_FORMS: [RegExp, string][] = [
  [/\b(delay|del_shft)\s*\(/i, 'delays (delay)'],
  [/\b(ran|normal|poisson)\s*\(/i, 'noise (random numbers)'],
  [/\bint\s*[[{]/i, 'integral equations (int)'],
  [/^\w+\(\s*t\s*\+\s*1\s*\)\s*=/i, 'maps (difference equations)'],
  [/^0\s*=/, 'algebraic equations (0=)'],
  [/^@.*\bmeth\w*\s*=\s*d/i, 'maps (meth=discrete)'],
];
/** Boundary conditions, named sets and choices of output do not change a run from the initial values. */
const IGNORED = /^(b|bd\w*|bnd\w*|bou\w*|set?|only)$/;

const DIRECTIVE = /^([a-z]+)\s+(?=[^\s='/])/i;
const equation = (head: string): RegExp => new RegExp(String.raw`^${head}\s*=(.*)$`, 'iu');
const EQUATIONS: [RegExp, Declaration['kind']][] = [
  [equation(String.raw`(${NAME})\s*'`), 'state'],
  [equation(String.raw`d(${NAME})\s*/\s*dt`), 'state'],
  [equation(String.raw`(${NAME})\(\s*0\s*\)`), 'initial'],
  [equation(String.raw`!\s*(${NAME})`), 'derived'],
  [equation(`(${NAME})`), 'fixed'],
];
const FUNCTION = equation(String.raw`(${NAME})\(\s*(${NAME}(?:\s*,\s*${NAME})*)\s*\)`);

const directiveOf = (text: string): string => DIRECTIVE.exec(text)?.[1].toLowerCase() ?? '';

export function readDeclarations(lines: Line[], warn: Warn): Declaration[] {
  const used = lines.filter(({ text }) => !IGNORED.test(directiveOf(text)) && text.toLowerCase() !== 'end');
  // What cannot be run is named before any lesser fault.
  const faults = used.flatMap(({ text, place }) =>
    [
      ...UNSUPPORTED_DIRECTIVES.filter(([start]) => start.test(directiveOf(text))),
      ...UNSUPPORTED_FORMS.filter(([form]) => form.test(text)),
    ].map(([, what]) => ({ what, place })),
  );
  if (faults.length > 0) {
    const all = [...new Set(faults.map(({ what }) => what))].join(', ');
    throw new InputError(`episweep runs ordinary differential equations only. This file uses ${all}.`, faults[0].place);
  }
  return used.flatMap((line) => readStatement(line, warn));
}

function readStatement(line: Line, warn: Warn): Declaration[] {
  const { text, place } = line;
  if (text.startsWith('@')) return pairs(text.slice(1), 'option', place, warn);
  const directive = directiveOf(text);
  const rest = text.slice(directive.length).trim();
  if (/^(p|pa\w*|n|nu\w*)$/.test(directive)) return pairs(rest, 'parameter', place, warn);
  if (/^(i|in\w*)$/.test(directive)) return pairs(rest, 'initial', place, warn);
  if (/^g(l|$)/.test(directive)) return [{ kind: 'global', name: 'global', value: rest, place }];
  const [, table, source] = /^t(a|$)/.test(directive) ? (/^(\w+)\s+(.+)$/.exec(rest) ?? []) : [];
  if (table) return [{ kind: 'table', name: table, value: source, place }];
  const [, label, formula] = /^(a|au\w*)$/.test(directive) ? (/^([^=]+)=(.*)$/.exec(rest) ?? []) : [];
  if (label) return [{ kind: 'aux', name: label.trim(), value: formula, place }];
  for (const [form, kind] of EQUATIONS) {
    const [, name, value] = form.exec(text) ?? [];
    if (!name) continue;
    if (kind === 'initial' && !line.inArray) checkNumber(name, value.trim(), place);
    return [{ kind, name, value, place }];
  }
  const [, name, args, value] = FUNCTION.exec(text) ?? [];
  if (name) return [{ kind: 'function', name, value, args: args.split(',').map((arg) => arg.trim()), place }];
  throw new InputError(`${quote(text)} is not an XPPAUT statement that episweep knows.`, place);
}

/** `a=1, b=2 c`, where a name alone is zero. */
function pairs(text: string, kind: Declaration['kind'], place: Place, warn: Warn): Declaration[] {
  if (/\S= /.test(text)) warn('XPPAUT misses a value after "= ". Here it is read.', place);
  const items = text
    .split('=')
    .map((part) => part.trim())
    .join('=')
    .split(/[\s,;]+/);
  return items
    .filter((item) => item !== '')
    .map((item) => {
      const [name, ...values] = item.split('=');
      const value = values.length > 0 ? values.join('=') : '0';
      if (/^\d/.test(name)) throw new InputError(`${quote(item)} has no name. Write decimals with a point.`, place);
      if (kind !== 'option') checkNumber(name, value, place);
      return { kind, name, value, place };
    });
}

/** XPPAUT takes the digits at the front and drops the rest, so neither reading of a formula is safe. */
function checkNumber(name: string, value: string, place: Place): void {
  if (NUMBER.test(value)) return;
  const reason = `"${name}" must be a plain number here: XPPAUT reads ${quote(value)} as ${Number.parseFloat(value) || 0}.`;
  throw new InputError(`${reason} A formula for a parameter is written !name=formula.`, place);
}
