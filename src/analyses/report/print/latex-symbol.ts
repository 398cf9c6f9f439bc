import { LETTER_COMMANDS } from '../../../model/symbols/commands.ts';
import type { MathSymbol } from '../../../model/symbols/symbol.ts';
import { MATH_ACCENTS, MATH_COMMANDS, textWidth } from './latex-characters.ts';
import { printable } from './printable.ts';

/** Mathematics as LaTeX, with an estimate of its width in ems and of its height in lines. */
export interface MathBox {
  latex: string;
  width: number;
  height: number;
}

/** The size of a subscript or an exponent. */
export const SCRIPT = 0.82;
/** The room that a slanted letter needs beyond an upright one. */
const SLANT = 0.1;
/** TeX cannot measure a box of some thousands of letters. */
const MOST_LETTERS = 200;

/** These also mean nothing to Markdown or HTML. */
const SIGNS = new Map([
  ...Object.entries({ '\\': '\\backslash', '{': '\\lbrace', '}': '\\rbrace', '[': '\\lbrack', ']': '\\rbrack' }),
  ...Object.entries({ '|': '\\vert', '~': '\\sim', '^': '\\wedge', '`': '\\grave{}', '"': '\\prime\\prime' }),
  ...Object.entries({ '#': '\\#', $: '\\$', '%': '\\%', '&': '\\&', "'": '\\prime' }),
]);
const GREEK = [...LETTER_COMMANDS.values()].join('');
const RUN = new RegExp(String.raw`\w+|(?:(?![\w${GREEK}])[\p{L}\p{M}])+|.`, 'gu');
const FONTS = { italic: 'mathit', upright: 'mathrm', script: 'mathcal', bold: 'mathbf' };

/** With no `style`, as in a subscript, a letter is slanted and a word is upright. */
function lettersOf(text: string, style?: MathSymbol['style']): string {
  const runs = (text.match(RUN) ?? []).map((run) => {
    const isLetter = /^[a-z]\d*$/i.test(run) && (style ?? 'italic') === 'italic';
    if (isLetter || /^\d+$|^[.,()/]$/.test(run)) return run;
    if (/^\w/.test(run)) return `\\${FONTS[style ?? 'upright']}{${run.replaceAll('_', '\\_')}}`;
    if (run === ' ') return '\\;';
    const command = MATH_COMMANDS.get(run) ?? SIGNS.get(run);
    if (command && GREEK.includes(run)) return style === 'bold' ? `\\boldsymbol{${command}}` : command;
    // Braces take away the space around an operator.
    return command || (/[!-~]/.test(run) && !(style && run === '-')) ? `{${command ?? run}}` : `\\text{${run}}`;
  });
  return runs.reduce((all, run) => (/\\[a-z]+$/i.test(all) && /^[a-z]/i.test(run) ? `${all} ${run}` : all + run), '');
}

export function symbolBox({ style, accent, ...parts }: MathSymbol): MathBox {
  const [base, below, above] = [parts.base, parts.subscript, parts.superscript].map((part) => {
    const letters = [...printable(part).replace(/ ?([-+]) ?/g, '$1')];
    return letters.slice(0, MOST_LETTERS).join('') + (letters.length > MOST_LETTERS ? '...' : '');
  });
  const letters = lettersOf(base, style);
  const scripts = (below && `_{${lettersOf(below)}}`) + (above && `^{${lettersOf(above)}}`);
  return {
    latex: (accent ? `${MATH_ACCENTS.get(accent)}{${letters}}` : letters) + scripts,
    width: textWidth(base) + SLANT + SCRIPT * Math.max(textWidth(below), textWidth(above)),
    height: 1,
  };
}
