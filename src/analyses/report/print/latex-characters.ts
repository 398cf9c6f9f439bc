import { ACCENT_COMMANDS, LATIN_TWINS, LETTER_COMMANDS, SIGN_COMMANDS } from '../../../model/symbols/commands.ts';

// A basic TeX has outline fonts for the encoding OT1, for mathematics and for Cyrillic. All is built from those.

const zip = (characters: string, commands: string): [string, string][] =>
  commands.split(' ').map((command, i) => [[...characters][i], command]);
const byCharacter = (commands: ReadonlyMap<string, string>): [string, string][] =>
  [...commands].map(([name, character]) => [character, `\\${name}`]);

/** What stands for a character in a formula. */
export const MATH_COMMANDS: ReadonlyMap<string, string> = new Map([
  ...byCharacter(LETTER_COMMANDS),
  ...byCharacter(SIGN_COMMANDS),
  ...zip('µ×÷−·≤≥≠≈←↔', String.raw`\mu \times \div - \cdot \le \ge \ne \approx \leftarrow \leftrightarrow`),
  ...zip('⇒∈∑√∂•«»‡¶', String.raw`\Rightarrow \in \Sigma \surd \partial \bullet \ll \gg \ddagger \mathparagraph`),
  ...zip('°§£', String.raw`{}^\circ \mathsection \mathsterling`),
]);
export const MATH_ACCENTS: ReadonlyMap<string, string> = new Map(byCharacter(ACCENT_COMMANDS));

/** Ligatures are broken, and a bracket or a star is kept from the command before it. */
export const ASCII_ESCAPES: ReadonlyMap<string, string> = new Map([
  ...zip('#$%&_{}[]*`', String.raw`\# \$ \% \& \_ \{ \} {[} {]} {*} \textasciigrave{}`),
  ...zip('\\^~"', String.raw`\textbackslash{} \textasciicircum{} \textasciitilde{} \textquotedbl{}`),
  ...zip('<>|', String.raw`\textless{} \textgreater{} \textbar{}`),
]);

const TEXT_COMMANDS = new Map([
  ...zip('ßæÆœŒøØłŁı', String.raw`\ss \ae \AE \oe \OE \o \O \l \L \i`),
  ...zip('–—‐‑¡¿', String.raw`\textendash \textemdash - - \textexclamdown \textquestiondown`),
  ...zip('‘’‚“”„', String.raw`\textquoteleft \textquoteright , \textquotedblleft \textquotedblright ,\kern-.1em,`),
  ...zip('đĐ', String.raw`\leavevmode\rlap{\kern.15em\char22}d \leavevmode\rlap{\raisebox{.25ex}{-}}D`),
]);
/** Each with its place in the font. */
const ACCENTS_ABOVE = new Map(
  zip(
    '\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u0309\u030a\u030b\u030c',
    '12 13 5E 7E 16 15 5F 7F 27 17 7D 14',
  ),
);
/** `@` stands for the letter. The ogonek is a mirrored cedilla, and the horn an apostrophe. */
const OTHER_ACCENTS = new Map([
  ...zip('\u0323\u0326\u0327\u0331', String.raw`\d{@} \c{@} \c{@} \b{@}`),
  ['\u0328', String.raw`\leavevmode{\ooalign{@\crcr\hidewidth\reflectbox{\char24}}}`],
  ['\u031b', String.raw`@\kern-.15em\raisebox{-.3ex}{'}\kern-.1em`],
]);

/** The letters of the font wncyr10, from three positions on. */
const CYRILLIC = new Map(
  Object.entries({
    0: 'ЊЉЏЭІЄЂЋњљџэієђћЮЖЙЁѴѲЅЯюжйёѵѳѕя',
    65: 'АБЦДЕФГХИЈКЛМНОПЧРСТУВЩШЫЗ   ЬЪ',
    97: 'абцдефгхијклмнопчрстувщшыз   ьъ',
  }).flatMap(([start, letters]) =>
    [...letters].flatMap((letter, i) => (letter === ' ' ? [] : [[letter, Number(start) + i] as const])),
  ),
);
export const CYRILLIC_FONT = String.raw`\DeclareFontFamily{U}{wncy}{}\DeclareFontShape{U}{wncy}{m}{n}{<->wncyr10}{}`;

interface Glyph {
  latex: string;
  /** False where an accent had to be left off. */
  isExact: boolean;
}

function letterOf(character: string): string | undefined {
  if (/[ -~]/.test(character)) return ASCII_ESCAPES.get(character) ?? character;
  if (MATH_COMMANDS.has(character)) return `\\ensuremath{${MATH_COMMANDS.get(character)}}`;
  if (CYRILLIC.has(character)) return `{\\usefont{U}{wncy}{m}{n}\\char${CYRILLIC.get(character)}}`;
  return TEXT_COMMANDS.has(character) ? `{${TEXT_COMMANDS.get(character)}}` : LATIN_TWINS.get(character);
}

/** How pdfLaTeX can print a character. Undefined if it has no font for it. */
export function glyphOf(character: string): Glyph | undefined {
  const whole = letterOf(character);
  if (whole) return { latex: whole, isExact: true };
  const [base, ...rest] = character.normalize('NFKD');
  if (rest.includes('⁄'))
    return { latex: `\\ensuremath{\\frac{${base}${rest.join('').replace('⁄', '}{')}}}`, isExact: true };
  let latex = letterOf(base);
  if (!latex) return undefined;
  let isExact = true;
  for (const part of rest) {
    const [above, other, next] = [ACCENTS_ABOVE.get(part), OTHER_ACCENTS.get(part), letterOf(part)];
    if (next) latex += next;
    else if (other) latex = other.replace('@', latex);
    else if (above && latex.length === 1) latex = `\\leavevmode{\\accent"${above} ${latex === 'i' ? '\\i' : latex}}`;
    // Only the accents of mathematics can be stacked.
    else if (above) latex = `\\ensuremath{\\mathaccent"70${above}{\\text{${latex}}}}`;
    else if (/\p{M}/u.test(part)) isExact = false;
    else return undefined;
  }
  const script = /[²³¹ªº⁰-ⁿ]/.test(character) ? 'super' : /[₀-ₜ]/.test(character) ? 'sub' : '';
  return { latex: script ? `\\text${script}script{${latex}}` : latex, isExact };
}

const WIDTHS: [RegExp, number][] = [
  [/[ijl.,:;'![\] -]/, 0.33],
  [/[frst()]/, 0.4],
  [/[a-ln-vx-z\d/*]/, 0.54],
  [/[MW]/, 1.05],
  [/[!-~]/, 0.82],
];
/** Of the code, such as [U+611F], that stands for a character with no glyph. */
const CODE_WIDTH = 5;

/** In ems of Computer Modern, and a little too much rather than too little. */
export function textWidth(text: string): number {
  const widthOf = (character: string): number =>
    WIDTHS.find(([pattern]) => pattern.test(character))?.[1] ??
    (glyphOf(character) ? 0.75 * character.normalize('NFKD').replace(/\p{M}/gu, '').length : CODE_WIDTH);
  return [...text].reduce((sum, character) => sum + widthOf(character), 0);
}
