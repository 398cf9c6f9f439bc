/** Equal for names that no reader can tell apart: the micro sign and Greek mu, or an accent stored in two ways. */
export const looks = (name: string): string => name.normalize('NFC').replaceAll('\u00b5', '\u03bc');

export const caseFolded = (text: string): string => text.normalize('NFKC').toLowerCase();

/**
 * The declared name that `typed` stands for. An exact match wins. Failing that, typography is ignored where just one
 * name fits, so that the italic 𝛽 of a PDF is β, and R₀ is R0.
 */
export function spelledAs(typed: string, declared: Iterable<string>): string | undefined {
  const plain = typed.normalize('NFKC');
  const fits: string[] = [];
  for (const name of declared) {
    if (name === typed) return name;
    if (name.normalize('NFKC') === plain) fits.push(name);
  }
  return fits.length === 1 ? fits[0] : fits.find((name) => looks(name) === looks(typed));
}
