const pairs = (names: string, characters: string): [string, string][] =>
  names.split(' ').map((name, i) => [name, characters[i]]);

/** The LaTeX commands for a letter, without their backslash. */
export const LETTER_COMMANDS: ReadonlyMap<string, string> = new Map([
  ...pairs('alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi', 'αβγδϵζηθικλμνξ'),
  ...pairs('pi rho sigma tau upsilon phi chi psi omega', 'πρστυϕχψω'),
  ...pairs('varepsilon vartheta varkappa varpi varrho varsigma varphi ell', 'εϑϰϖϱςφℓ'),
  ...pairs('Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega', 'ΓΔΘΛΞΠΣΥΦΨΩ'),
]);

/** The same for the signs that a subscript or a superscript may hold. */
export const SIGN_COMMANDS: ReadonlyMap<string, string> = new Map(
  pairs('ast star dagger prime circ infty pm to', '*⋆†′∘∞±→'),
);

/** The same for accents, each as a combining character. */
export const ACCENT_COMMANDS: ReadonlyMap<string, string> = new Map(
  pairs('bar hat tilde dot ddot check breve acute grave', '\u0304\u0302\u0303\u0307\u0308\u030c\u0306\u0301\u0300'),
);

/** Greek and Cyrillic letters that look like Latin ones, with those. */
export const LATIN_TWINS: ReadonlyMap<string, string> = new Map(
  [...'ΑΒΕΖΗΙΚΜΝΟΡΤΧοАВЕКМНОРСТХІЈЅаеорсухіјѕ'].map((twin, i) => [twin, 'ABEZHIKMNOPTXoABEKMHOPCTXIJSaeopcyxijs'[i]]),
);
