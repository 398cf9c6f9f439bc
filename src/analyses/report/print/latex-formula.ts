import { LEVEL } from '../../../model/expression/format.ts';
import { bracketed, type Notation, startsWithDigit } from '../../../model/formulas/layout.ts';
import { plainSymbol } from '../../../model/symbols/symbol.ts';
import { textWidth } from './latex-characters.ts';
import { type MathBox, SCRIPT, symbolBox } from './latex-symbol.ts';

/** An operator or a bracket. A line may end before one that `opens`, and after any other. */
export interface Sign extends MathBox {
  opens: boolean;
  /** What it turns into at the start of a line. */
  atBreak?: string;
}

const OPERATORS = new Map([
  ...Object.entries({ '<=': '\\le', '>=': '\\ge', '==': '=', '!=': '\\ne', '±': '\\pm', '←': '\\leftarrow' }),
  ...Object.entries({ and: '\\text{ and }', or: '\\text{ or }', not: '\\text{not }', in: '\\in' }),
]);
const FUNCTIONS = new Set('exp log ln sin cos tan sinh cosh tanh min max'.split(' '));
const INVERSES = new Map(Object.entries({ asin: '\\arcsin', acos: '\\arccos', atan: '\\arctan', log10: '\\log_{10}' }));
const FENCES = new Map(
  Object.entries({ abs: ['\\lvert', '\\rvert'], floor: ['\\lfloor', '\\rfloor'], ceil: ['\\lceil', '\\rceil'] }),
);
const HALF: Notation = { kind: 'number', text: '1/2' };

const opening = (latex: string, width: number, height = 1): Sign => ({ latex, width, height, opens: true });
const closing = (latex: string, width: number): Sign => ({ latex, width, height: 1, opens: false });
export const operatorOf = (text: string): string => OPERATORS.get(text) ?? text;

export const joined = (boxes: readonly MathBox[]): MathBox => ({
  latex: boxes.map(({ latex }) => latex).join(''),
  width: boxes.reduce((sum, { width }) => sum + width, 0),
  height: boxes.reduce((most, { height }) => Math.max(most, height), 1),
});

const isCall = <Name extends string>(
  part: Notation,
  name: Name,
  count: number,
): part is Extract<Notation, { kind: 'call' }> & { name: Name } =>
  part.kind === 'call' && part.name === name && part.args.length === count;
/** A list of cases has no right edge of its own. */
const enclosed = (part: Notation): Notation => (isCall(part, 'if', 3) ? { kind: 'brackets', inside: part } : part);

const underPower = (part: Notation): Notation =>
  part.kind === 'symbol' && part.symbol.superscript ? { kind: 'brackets', inside: part } : enclosed(part);

/** True if a word at its start or end would run into the factor beside it. */
function isWord(part: Notation): boolean {
  if (part.kind === 'power') return isWord(part.base);
  return part.kind === 'symbol' ? part.symbol.base.length > 1 : part.kind === 'fraction';
}

function fenced(parts: Notation[], canBreak: boolean, [open, close] = ['(', ')']): (Sign | Notation)[] {
  const isTall = parts.some((part) => boxOf(part).height > 1.5);
  const [left, right] = !isTall ? ['', ''] : canBreak ? ['\\biggl', '\\biggr'] : ['\\left', '\\right'];
  const width = isTall ? 1 : 0.42;
  const inside = parts.flatMap((part, i) => (i > 0 ? [closing(', ', 0.45), part] : [part]));
  return [opening(`${left}${open}${open === '(' ? '' : ' '}`, width), ...inside, closing(right + close, width)];
}

/** The parts of a formula from left to right, with no fraction bar, root sign or list of cases. Empty for one that has no parts. */
export function sequenceOf(part: Notation, canBreak: boolean): (Sign | Notation)[] {
  switch (part.kind) {
    case 'prefix':
      return [opening(operatorOf(part.operator), part.operator === 'not' ? 2 : 0.8), enclosed(part.operand)];
    case 'row':
      return [
        enclosed(part.first),
        ...part.rest.flatMap(({ operator, operand }) => [
          opening(` ${operatorOf(operator)} `, /^[a-z]/.test(operator) ? 2.4 : 1.35),
          enclosed(operand),
        ]),
      ];
    case 'product':
      return part.factors.flatMap((factor, i) => {
        const shown = canBreak && factor.kind === 'fraction' ? bracketed(factor, LEVEL.atom) : enclosed(factor);
        if (i === 0) return [shown];
        const isSpaced = [part.factors[i - 1], factor].some(isWord);
        const sign = startsWithDigit(factor)
          ? opening(' \\cdot ', 0.75)
          : isSpaced
            ? opening('\\,', 0.17)
            : opening(' ', 0.05);
        return [{ ...sign, atBreak: '\\times ' }, shown];
      });
    case 'fraction':
      return [bracketed(part.above, LEVEL.product), opening('\\big/', 0.6), bracketed(part.below, LEVEL.power)];
    case 'power':
      return sequenceOf({ kind: 'call', name: 'pow', args: [part.base, part.exponent] }, canBreak);
    case 'brackets':
      return fenced([part.inside], canBreak);
    case 'summation': {
      const index = boxOf(part.index);
      return [opening(`\\sum_{${index.latex}} `, Math.max(1.5, SCRIPT * index.width) + 0.35, 2), enclosed(part.body)];
    }
    case 'call':
      break;
    default:
      return [];
  }
  const { name, args } = part;
  if (FENCES.has(name)) return fenced(args, canBreak, FENCES.get(name) as [string, string]);
  const [base, exponent] = name === 'sqrt' ? [bracketed(args[0], LEVEL.atom + 1), HALF] : name === 'pow' ? args : [];
  if (base?.kind === 'brackets' && boxOf(exponent).width < 8) {
    const { latex, width } = boxOf(exponent);
    return [base, closing(`^{${latex}}`, SCRIPT * width)];
  }
  const word = FUNCTIONS.has(name)
    ? `\\${name}`
    : (INVERSES.get(name) ?? `\\mathop{${symbolBox(plainSymbol(name)).latex}}`);
  return [opening(word, textWidth(name) + 1.5), ...fenced(args, canBreak)];
}

function numberBox(text: string): MathBox {
  const [digits, exponent] = text.split(/e/i);
  if (!exponent) return { latex: digits, width: 0.5 * digits.length, height: 1 };
  const [factor, power] = [digits === '1' ? '' : `${digits} \\times `, `${Number(exponent)}`];
  return { latex: `${factor}10^{${power}}`, width: 0.5 * (digits.length + power.length) + 2.3, height: 1 };
}

function casesBox(part: Notation): MathBox {
  const rows: MathBox[][] = [];
  let rest = part;
  for (; isCall(rest, 'if', 3); rest = rest.args[2])
    rows.push([boxOf(enclosed(rest.args[1])), joined([opening('\\text{if } ', 1), boxOf(rest.args[0])])]);
  rows.push([boxOf(rest), opening('\\text{otherwise}', 4.3)]);
  const widest = (column: number): number => Math.max(...rows.map((row) => row[column].width));
  return {
    latex: `\\begin{cases} ${rows.map(([value, test]) => `${value.latex} & ${test.latex}`).join(' \\\\ ')} \\end{cases}`,
    width: widest(0) + widest(1) + 2.2,
    height: rows.reduce((sum, row) => sum + 1.2 * joined(row).height, 0),
  };
}

function buildBox(part: Notation): MathBox {
  if (part.kind === 'number') return numberBox(part.text);
  if (part.kind === 'symbol') return symbolBox(part.symbol);
  if (part.kind === 'fraction') {
    const [above, below] = [part.above, part.below].map(boxOf);
    const width = Math.max(above.width, below.width) + 0.25;
    return { latex: `\\frac{${above.latex}}{${below.latex}}`, width, height: above.height + below.height };
  }
  if (part.kind === 'power' || part.kind === 'entry') {
    const [mark, main, scripts] =
      part.kind === 'power' ? ['^', underPower(part.base), [part.exponent]] : ['_', part.of, part.indices];
    const [base, script] = [
      boxOf(main),
      joined(scripts.flatMap((one, i) => [closing(i > 0 ? ',' : '', 0.2), boxOf(one)])),
    ];
    return {
      latex: `${base.latex}${mark}{${script.latex}}`,
      width: base.width + SCRIPT * script.width,
      height: Math.max(base.height, script.height) + 0.25,
    };
  }
  if (isCall(part, 'if', 3)) return casesBox(part);
  if (isCall(part, 'sqrt', 1)) {
    const { latex, width, height } = boxOf(part.args[0]);
    return { latex: `\\sqrt{${latex}}`, width: width + 1.1, height: height + 0.3 };
  }
  return joined(sequenceOf(part, false).map((item) => ('kind' in item ? boxOf(item) : item)));
}

const boxes = new WeakMap<Notation, MathBox>();

/** A formula on one line. It uses only what amsmath, MathJax and KaTeX all have. */
export function boxOf(part: Notation): MathBox {
  if (!boxes.has(part)) boxes.set(part, buildBox(part));
  return boxes.get(part) as MathBox;
}
