import type { Marker } from '../draw/markers.ts';
import { INK } from '../draw/text.ts';

/** The marker of each type of point, and its name. Points of cycles and the rarer ones of a map are filled. */
const LOOKS = new Map<string, [form: Marker['form'], fill: string, name?: string]>([
  ['fold', ['circle', '#fff']],
  ['hopf', ['diamond', '#fff', 'Hopf']],
  ['transcritical', ['square', '#fff']],
  ['pitchfork', ['triangle', '#fff']],
  ['cycle-fold', ['circle', INK, 'fold of cycles']],
  ['period-doubling', ['triangle', INK, 'period doubling']],
  ['torus', ['diamond', INK]],
  ['cycle-branch', ['square', INK, 'branch point of cycles']],
  ['homoclinic', ['cross', 'none']],
  ['cusp', ['triangle', '#fff']],
  ['bogdanov-takens', ['circle', '#fff', 'Bogdanov-Takens']],
  ['generalized-hopf', ['diamond', '#fff', 'generalised Hopf']],
  ['zero-hopf', ['circle', INK, 'zero-Hopf']],
  ['hopf-hopf', ['diamond', INK, 'Hopf-Hopf']],
  ['direction-change', ['square', '#fff', 'forward turns backward']],
]);

export function markerOfPoint(type: string): Marker {
  const [form, fill] = LOOKS.get(type) ?? ['circle', '#fff'];
  return { form, fill, area: 48 };
}

export const nameOfPoint = (type: string): string => LOOKS.get(type)?.[2] ?? type;
