import { cubicHermite } from '../hermite.ts';
import type { Method } from '../method.ts';
import { explicitRungeKutta } from '../runge-kutta.ts';

/** The classical Runge-Kutta method (Kutta 1901). Its cubic Hermite dense output is accurate to fourth order too. */
export const rk4: Method = {
  order: 4,
  stabilityLimit: 2.785,
  step: explicitRungeKutta({
    c: [0, 1 / 2, 1 / 2, 1],
    a: [[], [1 / 2], [0, 1 / 2], [0, 0, 1]],
    b: [1 / 6, 1 / 3, 1 / 3, 1 / 6],
  }),
  denseOutput: cubicHermite,
};
