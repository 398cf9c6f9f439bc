import { describe, expect, test } from 'vitest';
import { METHOD_NAMES } from '../../kernels/integrators/stepping.ts';
import { analyze, basins, bifurcate, run, simulate } from '../../src/index.ts';
import { loadStudy } from '../../src/node/files/load-study.ts';
import { seededRandom } from '../../src/numerics/random/random.ts';
import { load } from '../model/support.ts';
import { casePath } from '../support/cases.ts';
import { expectClose } from '../support/close.ts';
import { columnOf } from '../support/table.ts';

const METHODS = ['auto', ...METHOD_NAMES];
const SIR = {
  parameters: { beta: 0.3, gamma: 0.1 },
  states: { S: 0.999, I: 0.001 },
  equations: { S: '-beta*S*I', I: 'beta*S*I - gamma*I' },
  infected: ['I'],
  time: { end: 100 },
};
const CLOCK = { states: { x: 0 }, equations: { x: 1 }, time: { end: 10 } };

async function expectRow(source, options, expected, tolerance = 1e-5, row = 0) {
  const result = await run(source, options);
  for (const [name, value] of Object.entries(expected)) {
    if (value === null) expect(columnOf(result.table, name)[row], name).toBeNull();
    else expectClose(columnOf(result.table, name)[row], value, tolerance, 1e-12, name);
  }
  return result;
}

describe.for(METHODS)('%s', (method) => {
  test('one-day campaigns, an hour of seeding and daily incidence have the values of SciPy', async () => {
    const campaign = { given: 0.482387, cases: 0.00405839 };
    const results = [
      await expectRow(casePath('yearly-campaign'), { method, sweep: { day: [33.3, 101, 200] } }, campaign, 1e-5, 1),
      await expectRow(casePath('short-seeding'), { method, sweep: { day: [7, 401.3] } }, { peak: 0.300399 }, 1e-5, 1),
      await expectRow(
        casePath('daily-incidence'),
        { method, measures: { most: 'max(per(sigma*E, 1))', day: 'time_of_max(per(sigma*E, 1))' } },
        { most: 54985.66, day: 50 },
      ),
    ];
    for (const { accuracy, warnings } of results) expect([accuracy.ok, warnings]).toEqual([true, []]);
  });

  test('random pulses, from a minute to a year long, agree with the closed form', async () => {
    const random = seededRandom(14);
    const width = Array.from({ length: 60 }, () => (1 / 1440) * (1440 * 365) ** random());
    const cases = {
      width,
      day: width.map((own) => (3650 - own) * random()),
      dose: width.map(() => 0.1 + 2 * random()),
    };
    const { table, accuracy } = await run({
      parameters: { day: 1, width: 1, dose: 1 },
      states: { box: 1, tent: 1, ramp: 1, counted: 1 },
      equations: {
        box: '-if(t >= day and t < day + width, dose/width, 0)*box',
        tent: '-2*dose/width*max(0, 1 - abs(2*(t - day)/width - 1))*tent',
        ramp: '-2*dose/width*min(max((t - day)/width, 0), 1)*(t <= day + width)*ramp',
        counted: '-dose/width*(floor((t - day)/4000 + 1) - floor((t - day - width)/4000 + 1))*counted',
      },
      time: { end: 3650, method },
      cases,
    });
    expect(accuracy.ok).toBe(true);
    for (const name of ['box', 'tent', 'ramp', 'counted']) {
      for (const [row, value] of columnOf(table, name).entries())
        expectClose(value, Math.exp(-cases.dose[row]), 1e-4, 0, name);
    }
  });

  test('a narrow smooth pulse is never lost under a passed check', async () => {
    const shapes = {
      gaussian: 'exp(-((t - 401.3)/w)^2/2)/(w*sqrt(2*pi))',
      box: '(tanh((t - 401.3)/w) - tanh((t - 401.35)/w))/0.1',
    };
    for (const shape of Object.values(shapes)) {
      const document = {
        parameters: { w: 0.002 },
        states: { x: 0 },
        equations: { x: shape },
        time: { end: 3650, method },
      };
      const { table, accuracy } = await run(document);
      if (method !== 'rk4') expect(accuracy.ok).toBe(true);
      if (accuracy.ok) expectClose(columnOf(table, 'x')[0], 1, 1e-4);
    }
  });

  test('switches on a curve of time are located', async () => {
    const equations = { x: 'sin(t) > 0.9999', y: 'max(0, cos(t))', z: 'floor(t^2/100)' };
    const document = { states: { x: 0, y: 0, z: 0 }, equations, time: { end: 6 * Math.PI, method } };
    const z = [1, 2, 3].reduce((sum, k) => sum + 6 * Math.PI - 10 * Math.sqrt(k), 0);
    await expectRow(document, {}, { x: 6 * Math.acos(0.9999), y: 6, z }, 1e-7);
  });

  test('a switch that chatters is named, and has the sliding solution', async () => {
    const expected = { days_locked: 175.4975, S: 0.230836 };
    const { warnings } = await expectRow(
      casePath('chattering-switch'),
      { method },
      expected,
      method === 'rk4' ? 2e-4 : 1e-5,
    );
    expect(warnings.join()).toMatch(/The switch "I > cap" chatters from t = 15\.1/);
  });

  test('a condition that comes and goes within a step still fires', async () => {
    const document = {
      states: { x: 0, v: 1, when: 0 },
      equations: { x: 'v', v: '-x', when: 0 },
      events: { top: { when: 'x > 0.9999', set: { when: 't' } } },
      time: { end: 3, method, step: method === 'rk4' ? 0.1 : undefined },
    };
    await expectRow(document, {}, { when: Math.asin(0.9999) }, 1e-4);
  });
});

test('a dose at an instant is warned of as a rate, and right as an event', async () => {
  expect((await run(casePath('dose-at-an-instant'))).warnings.join()).toMatch(
    /"t == day" is true for only an instant.*events/,
  );
  const events = { dose: { at: 'day', set: { S: 'S/2', V: 'S/2' } } };
  await expectRow(
    { model: casePath('dose-at-an-instant'), define: { v: 0 }, events },
    {},
    { V: 0.462924, peak: 0.0689213 },
  );
});

test.for([{ at: 'log(2)' }, { when: 'x > 2' }])('RK4 stays of fourth order across an event %j', async (trigger) => {
  const errors = [];
  for (const step of [0.1, 0.00625]) {
    const events = { turn: { ...trigger, set: { k: -2 } } };
    const { table } = await run({
      parameters: { k: 1 },
      states: { x: 1 },
      equations: { x: 'k*x' },
      events,
      time: { end: 2, step },
    });
    errors.push(Math.abs(columnOf(table, 'x')[0] - 2 * Math.exp(-2 * (2 - Math.LN2))));
  }
  expectClose(Math.log2(errors[0] / errors[1]) / 4, 4, 0.03);
});

test('a row has the same bits whatever its neighbours', async () => {
  for (const method of METHOD_NAMES) {
    const document = {
      ...SIR,
      parameters: { ...SIR.parameters, day: 3, cap: 0.02 },
      equations: { ...SIR.equations, S: '-beta*S*I - if(mod(t, 30) < day, 0.01, 0)*S' },
      events: { close: { when: 'I > cap', set: { beta: 0.05 } }, open: { when: 'I < cap/3', set: { beta: 0.3 } } },
      time: { end: 100, step: 0.5, method },
      measures: { peak: 'max(I)', week: 'max(per(I, 7))' },
    };
    const rowOf = async (sweep, row) => (await run(document, { sweep, backend: 'native' })).table.get(row).toJSON();
    expect(await rowOf({ day: [0.1, 3.3, 9], cap: [0.01, 0.02, 0.04] }, 4)).toEqual(
      await rowOf({ day: [3.3], cap: [0.02] }, 0),
    );
  }
});

describe('the rules of events', () => {
  const still = (states, more) => ({
    states,
    equations: Object.fromEntries(Object.keys(states).map((name) => [name, 0])),
    time: { end: 10 },
    ...more,
  });

  test('right sides come first, then the order of the file, then what that sets off', async () => {
    const events = {
      follow: { when: 'a > 15', set: { c: 'a + t' } },
      swap: { at: 5, set: { a: 'b', b: 'a' } },
      scale: { at: 5, set: { a: '10*a' } },
    };
    await expectRow(
      still({ a: 1, b: 2, c: 0 }, { events, measures: { after: 'at(c, 5)' } }),
      {},
      { a: 20, b: 1, c: 25, after: 25 },
    );
  });

  test('lists and repeats fire at both ends of the span, and count from the discard', async () => {
    const events = {
      tenths: { at: 0, every: 0.1, set: { a: 'a + 1' } },
      some: { at: [7, 1], every: 2.5, until: 8.5, set: { b: 'b + t' } },
    };
    const document = still({ a: 0, b: 0 }, { events, measures: { n: 'count(some)' } });
    for (const method of METHOD_NAMES)
      await expectRow(document, { method, discard: 5 }, { a: 101, b: 1 + 3.5 + 6 + 8.5 + 7, n: 3 });
  });

  test('derived parameters and the times of events follow what is set', async () => {
    const document = {
      ...CLOCK,
      parameters: { base: 1, rate: '2*base', lift: 1e9 },
      equations: { x: 'rate' },
      events: {
        close: { when: 'x > 4', set: { rate: 0.5, lift: 't + 3' } },
        open: { at: 'lift', set: { base: 3 } },
      },
      measures: { first: 'rate', last: 'final(rate)' },
    };
    await expectRow(document, {}, { x: 4 + 1.5 + 30, first: 2, last: 6 });
  });

  test('events and inputs take indices', async () => {
    const study = await load(`
dimensions: {region: [north, south]}
parameters: {"cap[i]": [2, 4]}
states: {"x[i]": 0, "y[i]": 0}
inputs:
  u[i]: {times: [0, 5], values: {north: [1, 2], south: [3, "cap[i]"]}, between: step}
equations: {"x[i]": 1, "y[i]": "u[i]"}
events:
  reset[i]: {when: "x[i] > cap[i]", set: {x[i]: 0}}
  halve: {at: 9, set: {y[i]: y[i]/2}}
time: {end: 9}
measures: {"n[i]": "count(reset[i])"}`);
    await expectRow(study.document, {}, { n_north: 4, n_south: 2, x_north: 1, y_north: 6.5, y_south: 15.5 });
  });

  test.for([
    [
      { up: { when: 'x > 1', set: { k: -1 } }, down: { when: 'x < 1', set: { k: 1 } } },
      /"(up|down)" fires again and again at t = 1\b/,
    ],
    [
      { on: { when: 'x > 1 and k > 0', set: { k: -1 } }, off: { when: 'k < 0', set: { k: 1 } } },
      /fires again and again/,
    ],
    [{ never: { at: 1, every: 'k - 1', set: { x: 0 } } }, /"never" needs "every" to be above zero/],
  ])('an event that fires without end stops its row', async ([events, message]) => {
    const { table, warnings } = await run({ ...CLOCK, parameters: { k: 1 }, equations: { x: 'k' }, events });
    expect(columnOf(table, 'status')).toEqual(['endless-event']);
    expect(warnings.join()).toMatch(message);
  });

  test('a state that an event makes negative is named', async () => {
    const { warnings } = await run({ ...SIR, events: { doses: { at: 60, set: { S: 'S - 0.5' } } } });
    expect(warnings.join()).toMatch(/S turns negative/);
  });

  test.for([
    [{ when: 'I > 0', set: { beta: 0 } }, /already true at the start/],
    [{ when: 'I == 0.1', set: { beta: 0 } }, /use > or </],
    [{ at: -1, set: { beta: 0 } }, /before the start/],
  ])('%j is warned of', async ([event, message]) => {
    expect((await loadStudy({ ...SIR, events: { event } })).warnings.join()).toMatch(message);
  });
});

describe('outputs', () => {
  test('measures of per() look at whole windows after the discard', async () => {
    // The windows of 2t are 9, 27 and 45.
    const outputs = { w: 'per(2*t, 3)' };
    const measures = Object.fromEntries(
      ['initial', 'final', 'max', 'min', 'mean', 'integral', 'time_of_max'].map((kind) => [`${kind}_`, `${kind}(w)`]),
    );
    const document = {
      ...CLOCK,
      outputs,
      measures: { ...measures, over: 'time_when(w > 10)', early: 'at(w, 2)', late: 'at(x, 11)' },
    };
    const expected = {
      initial_: 9,
      final_: 45,
      max_: 45,
      min_: 9,
      mean_: 27,
      integral_: 243,
      time_of_max_: 9,
      over: 6,
      early: null,
      late: null,
    };
    await expectRow(document, {}, expected);
    await expectRow(document, { discard: 1 }, { min_: 27, mean_: 36 });
    const { table } = await simulate(document, { every: 1.5 });
    expect(columnOf(table, 't')).toEqual([0, 1.5, 3, 4.5, 6, 7.5, 9]);
    expect(columnOf(table, 'w').map((value) => value && Math.round(value))).toEqual([null, null, 9, 9, 27, 27, 45]);
  });

  test('an output at a switch has the value that its formula gives there', async () => {
    const outputs = { from: 't >= 3', after: 't > 3', week: 'floor(t/3)' };
    const { table } = await simulate({ ...CLOCK, equations: { x: 't >= 3' }, outputs }, { every: 0.1 });
    expect(Object.keys(outputs).map((name) => columnOf(table, name).indexOf(1))).toEqual([30, 31, 30]);
  });

  test.for([1, 2, 3, 6])('the effective reproduction number of %i groups is their Perron root', async (groups) => {
    // With mixing of rank one it is the trace, and with none the largest of the diagonal.
    for (const [force, pick] of [
      ['sum(j, j*I[j])', (a, b) => a + b],
      ['i*I[i]', Math.max],
    ]) {
      const { table } = await simulate(
        {
          dimensions: { age: groups },
          parameters: { beta: 0.05 },
          states: { 'S[i]': 1, 'E[i]': 0.01, 'I[i]': 0 },
          define: { 'new[i]': `beta*S[i]*${force}` },
          equations: { 'S[i]': '-new[i]', 'E[i]': 'new[i] - E[i]/2', 'I[i]': '0.4*E[i] - I[i]/5' },
          infected: ['E', 'I'],
          events: { cut: { at: 15, set: { beta: 0.02 } } },
          time: { end: 30 },
          outputs: { Rt: 'effective_reproduction_number()', beta: 'beta' },
        },
        { every: 10 },
      );
      expect(columnOf(table, 'beta')).toEqual([0.05, 0.05, 0.02, 0.02]);
      for (const row of table) {
        const parts = Array.from({ length: groups }, (_, k) => 4 * row.beta * (k + 1) * row[`S_${k + 1}`]);
        expectClose(
          row.Rt,
          parts.reduce((a, b) => pick(a, b)),
          1e-9,
        );
      }
    }
  });
});

describe('dates', () => {
  test('are refused as sums, and are days since a dated start', async () => {
    await expect(run(casePath('dates-as-sums'))).rejects.toThrow(
      /:1: 2024-03-01 is a date, so time\.start must be a date/,
    );
    const dated = { model: casePath('dates-as-sums'), time: { start: '2024-02-01', end: '2024-06-01' } };
    const { table } = await simulate(dated, { every: 1, outputs: { b: 'b' } });
    const locked = [...table].filter(({ b }) => b < 0.1);
    expect([locked[0].t, locked[0].date, locked.at(-1).date]).toEqual([29, '2024-03-01', '2024-04-29']);
    const { axes } = await loadStudy(dated, { sweep: { first: { from: '2024-01-31', to: '2024-02-03', count: 4 } } });
    expect(axes[0]).toMatchObject({ from: -1, to: 2, isDate: true });
  });

  test.for(['2024-3-1', '01/03/2024', '1-3-2024', '2024/03/01', '2023-02-29'])('%s is no number', async (day) => {
    await expect(loadStudy({ ...SIR, parameters: { ...SIR.parameters, day } })).rejects.toThrow(/date/);
  });

  test('leave plain arithmetic alone', async () => {
    await expectRow({ ...CLOCK, measures: { a: '1/12/2000', b: '2024 - 03 - 01' } }, {}, { a: 1 / 24000, b: 2020 });
  });
});

test('rows in which the times of an input are out of order are null, and it is named', async () => {
  const inputs = { u: { times: [0, 5, 'lift'], values: [0, 1, 0], between: 'step' } };
  const { table, warnings } = await run({
    ...CLOCK,
    parameters: { lift: 7 },
    inputs,
    equations: { x: 'u' },
    sweep: { lift: [3, 5, 7] },
  });
  expect(columnOf(table, 'x').map((x) => x && Math.round(x))).toEqual([null, 0, 2]);
  expect(warnings.join()).toMatch(/The times of the input u are out of order \(with lift = 3\)/);
});

test.for([
  ['events: {e: {set: {S: 0}}}', /needs "at" with a time, or "when"/],
  ['events: {e: {at: 1, when: I > 1, set: {S: 0}}}', /both "at" and "when"/],
  ['events: {e: {at: 1}}', /needs "set"/],
  ['events: {e: {at: I, set: {S: 0}}}', /may use only parameters, but it depends on "I"/],
  ['events: {e: {at: 1, set: {bta: 0}}}', /not a state or a parameter. Did you mean "beta"/],
  ['inputs: {u: {times: [1, 1], values: [1, 2]}}', /time 2 \(1\) is repeated or out of order/],
  ['inputs: {u: {times: [1, 2], values: [1]}}', /2 times and 1 values/],
  ['inputs: {beta: {times: [1], values: [1]}}', /under both "parameters" and "inputs"/],
  ['outputs: {a: b, b: a}', /circular definition/],
  ['measures: {a: "per(I, 7)"}', /per\(\) changes in time/],
  ['measures: {a: count(close)}', /none named "close"/],
])('%s is refused with its line', async ([text, message]) => {
  await expect(load(`model: sir\n${text}`)).rejects.toMatchObject({ line: 2, reason: expect.stringMatching(message) });
});

describe('analyses of a smooth model say what they left out', () => {
  const SIS = {
    ...SIR,
    states: { I: 0.01, S: 0.99 },
    equations: { S: '-beta*S*I + gamma*I', I: 'beta*S*I - gamma*I' },
    events: { close: { at: 5, set: { beta: 0 } } },
  };

  test('R0 is that before any intervention', async () => {
    const document = {
      ...SIS,
      inputs: { u: { times: [0, 9], values: [0.5, 2] } },
      define: { b: 'if(t < 30, beta, beta/4)*u' },
      equations: { S: '-b*S*I + gamma*I', I: 'b*S*I - gamma*I' },
      measures: { R0: 'reproduction_number()' },
    };
    const analysis = await analyze(document);
    expectClose(analysis.R0, 1.5, 1e-12);
    for (const { warnings } of [analysis, await expectRow(document, {}, { R0: 1.5 })]) {
      expect(warnings.join()).toMatch(
        /leaves out the event "close".*keeps the input "u" and switches in time, such as "t < 30"/,
      );
    }
  });

  test('branches and basins leave events out', async () => {
    for (const result of [
      await bifurcate(SIS, { sweep: { beta: { from: 0, to: 1 } } }),
      await basins(SIS, { sweep: { I: [0.1, 0.2] } }),
    ]) {
      expect(result.warnings.join()).toMatch(/leaves out the event "close"/);
    }
  });

  test('an orbit diagram keeps them', async () => {
    const document = {
      parameters: { p: 0.5 },
      states: { S: 1 },
      equations: { S: '1 - S' },
      events: { pulse: { at: 0, every: 1, set: { S: '(1 - p)*S' } } },
      time: { end: 200 },
    };
    const before = (p) => (Math.E - 1) / (Math.E - 1 + p);
    for (const period of [undefined, 1]) {
      const { table, ranges, accuracy } = await bifurcate(document, {
        orbit: true,
        period,
        sweep: { p: { from: 0.2, to: 0.8, count: 3 } },
      });
      expect([accuracy.ok, ranges]).toMatchObject([true, [{ behaviour: 'periodic', cycle_length: 1 }]]);
      for (const { p, S, extremum } of table) expectClose(S, before(p) * (extremum === 'max' ? 1 : 1 - p), 1e-5);
    }
  });
});
