import { ACCENT_COMMANDS, LETTER_COMMANDS, SIGN_COMMANDS } from '../../model/symbols/commands.ts';
import type { Text, TextSpan } from './text.ts';

type Look = Omit<TextSpan, 'text'>;

const SIGNS = new Map([
  ...SIGN_COMMANDS,
  ...Object.entries({ times: '×', cdot: '·', le: '≤', leq: '≤', ge: '≥', geq: '≥', ne: '≠', neq: '≠', approx: '≈' }),
  ...Object.entries({
    sim: '~',
    partial: '∂',
    sum: '∑',
    int: '∫',
    ldots: '…',
    star: '*',
    circ: '°',
    left: '',
    right: '',
  }),
  ...Object.entries({ ',': '\u2009', ';': ' ', ' ': ' ', '!': '' }),
  ...['log', 'ln', 'exp', 'min', 'max', 'sin', 'cos', ...'%$_{}&#'].map((name) => [name, name] as const),
]);
const TOKENS = /\\[a-zA-Z]+|\\.|(?<=[_^])-?\d+(?:\.\d+)?|./gsu;
/** As in Pandoc, so that "$5 to $10" is no formula. */
const DOLLARS = String.raw`\$(?!\s)((?:\\.|[^$\\])+)(?<!\s)\$(?!\d)`;
/** Outside dollar signs, a word with a command, a power or a subscript: `\beta`, `day^-1`, `R_0`. */
const IS_MATHEMATICS = /\\[a-zA-Z]|[_^]\{|\^(-?\d|\*)|(?<![\p{L}\d_])\p{L}_(\d+|\p{L})(?![\p{L}\d_])/u;
const LONGEST = 500;

/** Text that a user typed, with its simple LaTeX set as mathematics. What cannot be read stays as typed. */
export function labelText(typed: string): Text {
  if (typed.length > LONGEST || !/[$\\_^]/.test(typed)) return typed;
  return [...typed.matchAll(new RegExp(`${DOLLARS}|[^\\s$]+|.`, 'gs'))].flatMap(([word, formula]) => {
    const spans = formula ? spansIn(formula, true) : IS_MATHEMATICS.test(word) ? spansIn(word, false) : undefined;
    return spans ?? { text: word };
  });
}

/** Without `isFormula`, a Latin letter is upright, as that of a unit is, unless it has a subscript. */
function spansIn(latex: string, isFormula: boolean): TextSpan[] | undefined {
  const tokens: string[] = latex.match(TOKENS) ?? [];
  let isUnderstood = true;
  const bracketed = (spans: TextSpan[], look: Look): TextSpan[] =>
    spans.some(({ text, shift }) => shift === look.shift && /[-−+/ ]/.test(text))
      ? [{ ...look, text: '(', isSymbol: false }, ...spans, { ...look, text: ')', isSymbol: false }]
      : spans;

  function read(look: Look): TextSpan[] {
    const token = tokens.shift() ?? '}';
    const command = token[0] === '\\' ? token.slice(1) : '';
    const upright = (text: string): TextSpan => ({ ...look, text, isSymbol: false });
    if (token === '{') {
      const inside: TextSpan[] = [];
      while (isUnderstood && tokens[0] !== '}') inside.push(...read(look));
      tokens.shift();
      return inside;
    }
    if (token === '_') return read({ shift: look.shift ?? 'down', isSymbol: false });
    if (token === '^') return read({ ...look, shift: look.shift ?? 'up' });
    if (/^(mathrm|text|textrm|operatorname)$/.test(command)) return read({ ...look, isSymbol: false });
    if (/^(mathit|mathcal|mathbf)$/.test(command)) return read({ ...look, isSymbol: true });
    if (command === 'sqrt') return [upright('√'), ...bracketed(read(look), look)];
    if (command === 'frac') {
      const [above, below] = [read(look), read(look)];
      const isProduct =
        below.filter(({ shift }) => shift === look.shift).length > 1 && below.some(({ isSymbol }) => isSymbol);
      return [
        ...bracketed(above, look),
        upright('/'),
        ...(isProduct ? [upright('('), ...below, upright(')')] : bracketed(below, look)),
      ];
    }
    if (ACCENT_COMMANDS.has(command))
      return read(look).map((span, i) => (i > 0 ? span : { ...span, text: span.text + ACCENT_COMMANDS.get(command) }));
    const text = command ? (LETTER_COMMANDS.get(command) ?? SIGNS.get(command)) : token;
    if (text === undefined || token === '}') isUnderstood = false;
    if (!/^\p{L}$/u.test(text ?? ''))
      return [upright(isFormula || look.shift ? (text ?? '').replace('-', '−').replace("'", '′') : (text ?? ''))];
    const isSymbol = look.isSymbol ?? (isFormula || command !== '' || (tokens[0] === '_' && !isWord));
    return [{ ...look, text: text as string, isSymbol }];
  }

  const spans: TextSpan[] = [];
  let isWord = false;
  while (isUnderstood && tokens.length > 0) {
    spans.push(...read({}));
    isWord = /\p{L}$/u.test(spans.at(-1)?.text ?? '') && !spans.at(-1)?.shift;
  }
  return isUnderstood ? spans : undefined;
}
