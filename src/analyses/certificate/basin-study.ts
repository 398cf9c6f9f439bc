import type { Overrides } from '../../model/document/overrides.ts';
import { type Study, studyFrom } from '../../model/study.ts';
import type { Certificate } from './certificate.ts';
import type { RegionSize } from './measure-region.ts';

const POINTS = 201;
/** The box reaches this many times as far from the equilibrium as the region does. */
const MARGIN = 2;
/** Where the file sets no end, starts are followed for this many of the slowest time constants. */
const TIME_CONSTANTS = 50;

export const sweepsOnlyStates = ({ axes, cases, model }: Study): boolean =>
  axes.length > 0 && !cases && axes.every(({ name }) => model.initial.has(name));

/**
 * The study whose starts the region is compared with. It is the user's own if that sweeps only states. Otherwise it is
 * a box around the region: a grid over the first two states through the equilibrium, or a sample over all of them.
 */
export function basinStudyOf(
  study: Study,
  { certificate: { model, equilibrium }, bounds }: RegionSize & { certificate: Certificate },
  slowestRate: number,
  sample: Overrides['sample'],
): Study {
  const end = study.time?.end ?? Number((TIME_CONSTANTS / slowestRate).toPrecision(2));
  if (sweepsOnlyStates(study)) return study.time ? study : studyFrom(study.document, { end });

  const swept = Object.entries(bounds).slice(0, sample ? undefined : 2);
  const sweep = swept.map(([name, [least, most]]) => {
    const grain = 10 ** (Math.floor(Math.log10(most - least)) - 1);
    const [from, to] = [Math.floor, Math.ceil].map((round, side) => {
      const edge = equilibrium[name] + MARGIN * ([least, most][side] - equilibrium[name]);
      return Number((round(edge / grain) * grain).toPrecision(15));
    });
    const isNonNegative = study.model.infected.length > 0;
    return [name, { from: isNonNegative ? Math.max(0, from) : from, to, count: sample ? undefined : POINTS }];
  });
  return studyFrom(model, { end, set: equilibrium, sweep: Object.fromEntries(sweep), sample });
}
