import { range } from 'd3';
import { compileFunction } from '../../../kernels/targets/javascript.ts';
import { readExpression } from '../../model/expression/resolve.ts';
import type { Model } from '../../model/model.ts';
import { modelScope } from '../../model/scopes.ts';
import type { BasinsMetadata } from '../../results/kinds.ts';
import type { Frame } from '../draw/chart.ts';
import { contourLines, latticeOf } from '../draw/contour.ts';
import { type Stroke, strokeOf } from '../draw/lines.ts';
import { pathThrough, type Shape, shape } from '../draw/shape.ts';
import { INK } from '../draw/text.ts';
import { valueIn } from './equilibria.ts';

export const REGION_EDGE: Stroke = { color: INK, width: 1.8, hasHalo: true };

const [SPACING, SIGHT_CHECKS] = [2, 48];

/**
 * Where a plane meets the proven region. `held` gives the other states. V may be low elsewhere too, so only what is
 * joined to the equilibrium is drawn.
 */
export function provenRegion(
  { V, level, equilibrium }: NonNullable<BasinsMetadata['certificate']>,
  model: Model,
  [xState, yState]: readonly string[],
  held: (state: string) => number,
  frame: Frame,
): Shape {
  const evaluate = compileFunction([readExpression(V, modelScope(model), { file: 'certificate' })], model.states);
  const [state, result] = [Float64Array.from(model.states, held), new Float64Array(1)];
  const excess = (at: Float64Array): number => {
    evaluate(at, result);
    return result[0] - level;
  };
  const [xs, ys] = [frame.width, frame.height].map((length) => range(-3 * SPACING, length + 4 * SPACING, SPACING));
  const stateAt = (i: number, j: number): Float64Array => {
    state[model.states.indexOf(xState)] = frame.x.invert(xs[i]);
    state[model.states.indexOf(yState)] = frame.y.invert(ys[j]);
    return state;
  };
  // A rim of outside points, beyond the frame, closes the outline.
  const isRim = (i: number, j: number): boolean => i === 0 || j === 0 || i === xs.length - 1 || j === ys.length - 1;
  const lattice = latticeOf(xs, ys, (i, j) => (isRim(i, j) ? level : excess(stateAt(i, j))));
  const { values } = lattice;

  const centre = Float64Array.from(model.states, (name) => valueIn(equilibrium, name) || 0);
  const seesEquilibrium = (at: number): boolean => {
    const from = stateAt(at % xs.length, Math.floor(at / xs.length));
    return range(SIGHT_CHECKS).every(
      (k) => excess(from.map((value, i) => value + ((centre[i] - value) * k) / SIGHT_CHECKS)) <= 0,
    );
  };
  const isJoined = new Uint8Array(values.length);
  for (let seed = 0; seed < values.length; seed++) {
    if (isJoined[seed] || !(values[seed] <= 0) || !seesEquilibrium(seed)) continue;
    for (const queue = [seed]; queue.length > 0; ) {
      const at = queue.pop() as number;
      if (isJoined[at] || !(values[at] <= 0)) continue;
      isJoined[at] = 1;
      queue.push(at - 1, at + 1, at - xs.length, at + xs.length);
    }
  }
  const connected = values.map((value, at) => (value > 0 || isJoined[at] ? value : level));
  const outline = contourLines({ xs, ys, values: connected }, 0);
  return shape('g', { class: 'proven-region' }, [
    shape('path', { d: pathThrough(outline), fill: '#fff', 'fill-opacity': 0.3, 'fill-rule': 'evenodd' }),
    strokeOf(outline, REGION_EDGE),
  ]);
}
