import { cubicHermite } from '../hermite.ts';
import type { Method } from '../method.ts';
import { explicitRungeKutta } from '../runge-kutta.ts';

/** The 5(4) pair of Dormand and Prince (1980). Its seventh stage is at the new state, and so is the next step's first. */
export const dopri5: Method = {
  order: 5,
  embeddedOrder: 4,
  stabilityLimit: 3.306,
  step: explicitRungeKutta({
    c: [0, 1 / 5, 3 / 10, 4 / 5, 8 / 9, 1],
    a: [
      [],
      [1 / 5],
      [3 / 40, 9 / 40],
      [44 / 45, -56 / 15, 32 / 9],
      [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729],
      [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656],
    ],
    b: [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
    error: [71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40],
  }),
  denseOutput: cubicHermite,
};
