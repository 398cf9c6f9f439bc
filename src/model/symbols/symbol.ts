import { ACCENT_COMMANDS, LETTER_COMMANDS, SIGN_COMMANDS } from './commands.ts';

/** How a name is set in mathematics. Every part is plain Unicode text, and is empty where absent. */
export interface MathSymbol {
  /** A letter or a word. */
  base: string;
  style: 'italic' | 'upright' | 'script' | 'bold';
  /** A combining character over the base. */
  accent: string;
  /** Several are joined by commas. */
  subscript: string;
  superscript: string;
}

export function plainSymbol(base: string, style: MathSymbol['style'] = 'upright', subscript = ''): MathSymbol {
  return { base, style, accent: '', subscript, superscript: '' };
}

/** The names of letters. NFKC turns ϵ and ϕ into ε and φ, which more fonts have. */
const LETTERS = new Map([
  ...[...LETTER_COMMANDS].flatMap(([name, letter]): [string, string][] => {
    const usual = letter.normalize('NFKC');
    const capital = name[0].toUpperCase() + name.slice(1);
    if (/^(var|ell)/.test(name)) return [[name, letter]];
    return [
      [capital, usual.toUpperCase()],
      [name, usual],
    ];
  }),
  ['eps', 'ε'],
]);
/** A letter or its name, then perhaps a subscript with no `_` before it: `beta1`, `betaH`, `S12`, `Sh`, `Sh1`. */
const HEAD = new RegExp(
  String.raw`^(?:(${[...LETTERS.keys()].join('|')}|\p{Script=Greek})(\p{Lu}?\d*)|(\p{Lu})(\p{Ll}\d*)|([\p{Lu}\p{Ll}])(\d*))$`,
  'u',
);

/**
 * A name as a paper would set it: `beta_h` is β with the subscript h, and `S_1_2` is S with the subscript 1,2.
 * Undefined for a word, such as `attack_rate`.
 */
export function symbolOf(name: string): MathSymbol | undefined {
  const [head, ...tail] = name.normalize('NFKC').split('_');
  const [letter, first] = (HEAD.exec(head) ?? []).slice(1).filter((part) => part !== undefined);
  if (!letter || tail.includes('')) return undefined;
  const subscripts = [first, ...tail].filter(Boolean).map((part) => LETTERS.get(part) ?? part);
  return plainSymbol(LETTERS.get(letter) ?? letter, 'italic', subscripts.join(','));
}

const LONGEST = 100;
const SYNONYMS = new Map(Object.entries({ overline: 'bar', widehat: 'hat', widetilde: 'tilde', rightarrow: 'to' }));
const STYLES = new Map<string, MathSymbol['style']>([
  ...['mathrm', 'text', 'textrm', 'operatorname', 'rm', 'min', 'max'].map((name) => [name, 'upright'] as const),
  ...['mathbf', 'boldsymbol', 'bm'].map((name) => [name, 'bold'] as const),
  ['mathit', 'italic'],
  ['mathcal', 'script'],
]);

/**
 * The `symbol` of an `about` entry, such as `\bar{\beta}_{h}^{*}`. It is read and never passed on, so a file cannot
 * run TeX. Undefined for anything but letters with a style, an accent, a subscript and a superscript.
 */
export function readSymbol(latex: string): MathSymbol | undefined {
  if (latex.length > LONGEST) return undefined;
  const source = latex.normalize('NFC').replace(/^\s*\$(.*)\$\s*$/s, '$1');
  const tokens: string[] = source.match(/\\[a-zA-Z]+|\S/gu) ?? [];
  const symbol = plainSymbol('', 'italic');

  function readInto(part: 'base' | 'subscript' | 'superscript'): boolean {
    const token = tokens.shift() ?? '';
    const command = token[0] === '\\' ? (SYNONYMS.get(token.slice(1)) ?? token.slice(1)) : '';
    const isBase = part === 'base';
    if (token === '{') {
      while (tokens[0] !== '}') if (!readInto(part)) return false;
      return tokens.shift() === '}';
    }
    if (token === '_') return isBase && !symbol.subscript && readInto('subscript');
    if (token === '^') return isBase && !/[^′]/.test(symbol.superscript) && readInto('superscript');
    if (token === "'" && isBase) {
      symbol.superscript += '′';
      return true;
    }
    if (STYLES.has(command)) {
      if (isBase) symbol.style = STYLES.get(command) as MathSymbol['style'];
      if (command !== 'min' && command !== 'max') return readInto(part);
      symbol[part] += command;
      return true;
    }
    if (ACCENT_COMMANDS.has(command)) {
      if (!isBase || symbol.accent || symbol.base) return false;
      symbol.accent = ACCENT_COMMANDS.get(command) as string;
      return readInto(part);
    }
    if (isBase && (symbol.subscript || symbol.superscript)) return false;
    const character = LETTER_COMMANDS.get(command) ?? SIGN_COMMANDS.get(command) ?? token;
    symbol[part] += character;
    return /^[\p{L}\p{M}\p{N}+\-,.()/]$/u.test(character) || [...SIGN_COMMANDS.values()].includes(character);
  }

  while (tokens.length > 0) if (!readInto('base')) return undefined;
  // A base such as 1/γ would change the meaning of a formula around it.
  const shape = symbol.accent ? /^\p{L}$/u : /^\p{L}[\p{L}\p{M}\p{N}]*$/u;
  return shape.test(symbol.base) && (symbol.style !== 'script' || /^[A-Z]+$/.test(symbol.base)) ? symbol : undefined;
}
