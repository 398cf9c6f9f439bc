import { beforeEach, describe, expect, test } from 'vitest';
import { METHOD_NAMES } from '../../kernels/integrators/stepping.ts';
import { run } from '../../src/index.ts';
import { needsBackend, SETUPS } from '../support/backends.ts';
import { expectClose } from '../support/close.ts';
import { askSciPy } from '../support/scipy.ts';
import { columnOf } from '../support/table.ts';

/** A ball dropped from 10 above the floor. */
function ballAt(end, e, g = 9.81) {
  let [t, speed, bounces] = [Math.sqrt(20 / g), e * Math.sqrt(20 * g), 1];
  for (; t + (2 * speed) / g < end; speed *= e, bounces++) t += (2 * speed) / g;
  return { y: speed * (end - t) - (g * (end - t) ** 2) / 2, bounces };
}

const HYSTERESIS = `
from scipy.integrate import solve_ivp
answer = []
for cap in given:
    t, y, closed, closures = 0, [0.999, 0.001], False, 0
    while t < 200:
        b = 0.09 if closed else 0.3
        event = lambda t, y: y[1] - (0.005 if closed else cap)
        event.terminal, event.direction = True, -1 if closed else 1
        s = solve_ivp(lambda t, y: [-b*y[0]*y[1], b*y[0]*y[1] - 0.1*y[1]], [t, 200], y, 'DOP853', events=event, rtol=1e-12, atol=1e-15)
        t, y = s.t[-1], s.y[:, -1]
        if s.status == 1: closed = not closed; closures += closed
    answer.append([y[0], y[1], int(closures)])`;
let hysteresis: number[][];

describe.for(SETUPS)('$backend $precision', (setup) => {
  beforeEach((context) => needsBackend(context, setup.backend));
  const tolerance = setup.precision === 'f64' ? 1e-6 : 1e-3;

  describe.for(METHOD_NAMES)('%s', (method) => {
    const columns = async (document, step) => {
      const { table } = await run({ ...document, time: { ...document.time, step, method } }, setup);
      return (name) => columnOf(table, name);
    };

    test('a bouncing ball, which stops where its bounces pile up', async () => {
      const column = await columns(
        {
          parameters: { e: 0.8 },
          states: { y: 10, v: 0 },
          equations: { y: 'v', v: -9.81 },
          events: { bounce: { when: 'y < 0', set: { v: '-e*v' } } },
          time: { end: 8 },
          sweep: { e: [0.9, 0.8, 0.7, 0.5] },
          measures: { bounces: 'count(bounce)', lowest: 'min(y)' },
        },
        0.25,
      );
      expect(column('status')).toEqual(['ok', 'ok', 'ok', 'endless-event']);
      for (const [row, e] of [0.9, 0.8, 0.7].entries()) {
        expectClose(column('y')[row], ballAt(8, e).y, tolerance, tolerance / 10);
        expect(column('bounces')[row]).toBe(ballAt(8, e).bounces);
        expectClose(column('lowest')[row], 0, 0, tolerance);
      }
    });

    test('pulse vaccination, an input and weekly totals, with their times swept', async () => {
      const [periods, lifts] = [
        [7, 10.3],
        [20.5, 44],
      ];
      const column = await columns(
        {
          parameters: { T: 7, lift: 20 },
          states: { S: 1, x: 0 },
          inputs: {
            ramp: { times: [0, 10, 20, 30], values: [0, 1, 4, 2] },
            level: { times: [1, 2.5, 'lift'], values: [3, 'T', -1], between: 'step' },
          },
          equations: { S: '0.1*(1 - S)', x: 'level' },
          events: { pulse: { at: 'T', every: 'T', set: { S: 'S/2' } } },
          time: { end: 50 },
          sweep: { T: periods, lift: lifts },
          measures: { area: 'integral(ramp)', worst: 'max(per(ramp, 10))', first: 'at(S, T)', pulses: 'count(pulse)' },
        },
        0.4,
      );
      for (const [row, [T, lift]] of periods.flatMap((T) => lifts.map((lift) => [T, lift])).entries()) {
        let S = 1;
        for (let k = 1; k * T <= 50; k++) S = (1 - (1 - S) * Math.exp(-0.1 * T)) / 2;
        const expected = {
          S: 1 - (1 - S) * Math.exp(-0.1 * (50 % T)),
          x: 7.5 + T * (lift - 2.5) - (50 - lift),
          area: 5 + 25 + 30 + 40,
          worst: 30,
          first: 0.5,
          pulses: Math.floor(50 / T),
        };
        for (const [name, value] of Object.entries(expected)) expectClose(column(name)[row], value, tolerance, 0, name);
      }
    });

    test('closures with hysteresis, against SciPy', async (context) => {
      const caps = [0.01, 0.02, 0.05];
      hysteresis ??= askSciPy(context, HYSTERESIS, caps);
      const column = await columns(
        {
          parameters: { cap: 0.02, contact: 1, beta: '0.3*contact' },
          states: { S: 0.999, I: 0.001 },
          equations: { S: '-beta*S*I', I: 'beta*S*I - 0.1*I' },
          events: {
            close: { when: 'I > cap', set: { contact: 0.3 } },
            reopen: { when: 'I < 0.005', set: { contact: 1 } },
          },
          time: { end: 200 },
          sweep: { cap: caps },
          measures: { closures: 'count(close)', peak: 'max(I)' },
        },
        0.1,
      );
      for (const [row, [S, I, closures]] of hysteresis.entries()) {
        expectClose(column('S')[row], S, tolerance);
        expectClose(column('I')[row], I, tolerance);
        expectClose(column('peak')[row], caps[row], tolerance);
        expect(column('closures')[row]).toBe(closures);
      }
    });
  });
});
