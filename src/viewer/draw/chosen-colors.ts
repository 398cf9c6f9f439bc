import {
  color,
  interpolateBlues,
  interpolateCividis,
  interpolateGreys,
  interpolateInferno,
  interpolateLab,
  interpolateMagma,
  interpolatePlasma,
  interpolateReds,
  interpolateViridis,
  piecewise,
  rgb,
} from 'd3';
import { InputError } from '../../model/errors.ts';
import { atOption } from '../../model/option-names.ts';
import { suggest } from '../../model/suggest.ts';
import { fading, type Ramp, seriesColor } from './colors.ts';

/** The colours that a view asks for. */
export interface ChosenColors {
  /** One for each name: that given for it, or else that in its place in the list, or else the usual one. */
  of(names: readonly string[], usual?: readonly string[]): string[];
  /** Only that given for the name. */
  named(name: string): string | undefined;
  /** For a colour bar. Three colours have their middle one at the fraction `pivot`. */
  ramp(pivot?: number): Ramp | undefined;
  /** About names that no chart has asked for. */
  warnings(): string[];
}

/** Each with the part of it that is dark enough for a line on white. */
const RAMPS = new Map<string, [Ramp, from: number, to: number]>([
  ['viridis', [interpolateViridis, 0, 0.9]],
  ['cividis', [interpolateCividis, 0, 0.9]],
  ['magma', [interpolateMagma, 0, 0.8]],
  ['inferno', [interpolateInferno, 0, 0.8]],
  ['plasma', [interpolatePlasma, 0, 0.85]],
  ['greys', [interpolateGreys, 1, 0.4]],
  ['blues', [interpolateBlues, 1, 0.4]],
  ['reds', [interpolateReds, 1, 0.4]],
]);

function hexOf(typed: string): string {
  const found = color(typed) ?? color(`#${typed}`);
  if (found?.opacity === 1) return found.formatHex();
  const hint = `Give names such as navy, codes such as #0072b2, or one of: ${[...RAMPS.keys()].join(', ')}.`;
  throw new InputError(`"${typed}" is not a colour. ${hint}`, atOption('colors'));
}

/** `typed` is the name of a colour scale, or a list such as `navy,orange` or `S=navy,I=#d55e00`. */
export function chosenColors(typed = ''): ChosenColors {
  const scale = RAMPS.get(`${typed}`.trim().toLowerCase().replace('grays', 'greys'));
  const items = scale ? [] : (`${typed}`.match(/(?:\([^()]*\)|[^,])+/g) ?? []).map((item) => item.split('='));
  const parsed = items.map((parts) => ({ hex: hexOf((parts.pop() as string).trim()), name: parts.join('=').trim() }));
  const listed = parsed.flatMap(({ name, hex }) => (name ? [] : hex));
  const given = new Map(parsed.flatMap(({ name, hex }) => (name ? [[name, hex] as const] : [])));
  const asked = new Set<string>();
  const named = (name: string): string | undefined => {
    asked.add(name);
    return given.get(name);
  };
  const sampled = (i: number, count: number): string | undefined =>
    scale && rgb(scale[0](scale[1] + ((scale[2] - scale[1]) * i) / Math.max(1, count - 1))).formatHex();
  return {
    named,
    of: (names, usual) =>
      names.map(
        (name, i) => named(name) ?? listed[i] ?? sampled(i, names.length) ?? usual?.[i] ?? seriesColor(i, names.length),
      ),
    ramp(pivot = 0.5) {
      if (listed.length < 2) return scale?.[0] ?? (listed.length > 0 ? fading(listed[0]) : undefined);
      const [through, middle] = [piecewise(interpolateLab, listed), listed.length === 3 ? pivot : 0.5];
      return (fraction) => through(0.5 + (0.5 * (fraction - middle)) / (fraction < middle ? middle : 1 - middle));
    },
    warnings() {
      const names = [...asked].filter(Boolean);
      const hint = (name: string): string =>
        suggest(name, names) || (names.length > 0 ? ` It has: ${names.slice(0, 20).join(', ')}.` : '');
      return [...given.keys()].flatMap((name) =>
        asked.has(name) ? [] : `The chart has no "${name}" to colour.${hint(name)}`,
      );
    },
  };
}
