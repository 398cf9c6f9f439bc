import { InputError, type Place } from '../errors.ts';

const SIGNS: [RegExp, string][] = [
  [/[\u200b\u200e\u200f\u2060\u2061]/g, ''],
  [/[\uff01-\uff5e]/g, 'ascii'],
  [/[\u2010-\u2015\u2212\ufe63]/g, '-'],
  [/[×·⋅∙•∗✕⨯\u2062]/g, '*'],
  [/[÷⁄∕]/g, '/'],
  [/[≤⩽≦]/g, '<='],
  [/[≥⩾≧]/g, '>='],
  [/≠/g, '!='],
  [/ˆ/g, '^'],
  [/√(?=\s*\()/g, 'sqrt'],
];

/** Replaces the signs that come with a formula pasted from a PDF or a word processor by those of the keyboard. */
export function withPlainSigns(text: string, place: Place): string {
  if (!/[\u0080-\uffff]/.test(text)) return text;
  rejectRaisedPoint(text, place);
  let plain = text.replace(/[⁺⁻]?[⁰¹²³⁴-⁹]+/g, (power) => `^${power.normalize('NFKC')} `);
  for (const [signs, sign] of SIGNS) {
    plain = plain.replace(signs, (found) => (sign === 'ascii' ? found.normalize('NFKC') : sign));
  }
  return plain;
}

/** Medical journals print 0.26 as 0·26. Only a power of ten and the days of a year are plainly factors. */
function rejectRaisedPoint(text: string, place: Place): void {
  const found = /(?<![\p{L}\p{N}_.^])(\d+)·(?!10[\^⁺⁻⁰¹²³⁴-⁹]|10\*\*)(\d+)(?![\d.])/gu;
  for (const [both, whole, rest] of text.matchAll(found)) {
    if (whole !== '0' && /^(365|10{3,})$/.test(rest)) continue;
    throw new InputError(`"${both}" could be ${whole}.${rest} or ${whole}*${rest}. Write the one you mean.`, place);
  }
}
