import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { evaluate } from '../../kernels/expression/traverse.ts';
import { baseValues, bind } from '../../src/model/bind.ts';
import { studyFrom } from '../../src/model/study.ts';
import { bundledNames } from '../../src/node/files/bundled.ts';
import { loadStudy } from '../../src/node/files/load-study.ts';
import { scratchFolder } from '../support/scratch.ts';

const DECAY = `parameters:
  rate: 2*half
  half: 0.25
states: {x: 3*rate}
equations:
  x: -rate*x
time: {end: 1}
`;
const load = (text: string, overrides = {}) => loadStudy(join(scratchFolder({ 'm.yaml': text }), 'm.yaml'), overrides);

test.for(bundledNames())('%s loads, and its resolved document means the same', async (name) => {
  const study = await loadStudy(name);
  const again = studyFrom(JSON.parse(JSON.stringify(study.document)));
  expect(bind(again.model).rates.map((rate) => rate.id)).toEqual(bind(study.model).rates.map((rate) => rate.id));
  expect(again.time).toEqual(study.time);
});

test('parameters may come in any order, and derived values follow a set or swept one', async () => {
  expect(Object.fromEntries(baseValues((await load(DECAY)).model))).toEqual({ half: 0.25, rate: 0.5, x: 1.5 });
  const { model } = await load(DECAY, { set: { half: 1 } });
  expect(baseValues(model).get('x')).toBe(6);
  expect(evaluate(bind(model, ['half']).initial, new Map([['half', 5]]))).toEqual([30]);
});

test('model: is relative to the file, and entries override one by one', async () => {
  const cwd = scratchFolder({
    'base.yaml': DECAY,
    'top.yaml': 'model: base.yaml\nparameters: {half: 2}\ntime: {step: 0.5}',
  });
  const study = await loadStudy(join(cwd, 'top.yaml'));
  expect(baseValues(study.model).get('rate')).toBe(4);
  expect(study.time).toMatchObject({ end: 1, step: 0.5 });
});

test('setting a swept name pins it', async () => {
  const study = await load(`${DECAY}sweep: {half: [1, 2], x: [1, 2]}`, { set: { half: 3 } });
  expect(study.axes.map((axis) => axis.column)).toEqual(['initial_x']);
});

describe('an error names the file, the line and the cause', () => {
  test.for([
    [DECAY.replace('-rate*x', '-rtae*x'), /m\.yaml:6: unknown name "rtae"\. Did you mean "rate"\?/],
    [DECAY.replace('-rate*x', '-rate*X'), /m\.yaml:6: .*"x"\? Case matters/],
    [DECAY.replace('-rate*x', '-rate x'), /m\.yaml:6: .*rate\*x/],
    [DECAY.replace('-rate*x', 'exq(x)'), /m\.yaml:6: unknown function "exq"\. Did you mean "exp"/],
    [DECAY.replace('-rate*x', '(x'), /m\.yaml:6: .*never closed/],
    [DECAY.replace('equations', 'equatoins'), /m\.yaml:5: unknown key .*"equations"/],
    [DECAY.replace('0.25', 'rate'), /m\.yaml:2: circular definition: rate -> half -> rate/],
    [DECAY.replace('0.25', 'x'), /m\.yaml:3: .*only other parameters/],
    [DECAY.replace('0.25', '1/0'), /m\.yaml:3: .*not a finite number/],
    [DECAY.replace('3*rate}', '1, y: 1}'), /m\.yaml:4: the state "y" has no equation/],
    [DECAY.replace('end: 1', 'end: 1, step: 0'), /m\.yaml:7: time.step must be above zero/],
    [`${DECAY}time: {end: 2}`, /m\.yaml:8: "time" is repeated/],
    [`${DECAY}sweep: {haf: [1]}`, /m\.yaml:8: cannot sweep "haf".*"half"/],
    [`${DECAY}sweep: {x: {from: 0, to: 1, count: 3, scale: log}}`, /m\.yaml:8: a log axis/],
    [`${DECAY}measures: {last: x}`, /m\.yaml:8: .*final\(x\)/],
    [`${DECAY}measures: {R0: reproduction_number()}`, /m\.yaml:8: .*infected/],
    [`${DECAY.replace('end: 1', 'end: rate')}sweep: {half: [1, 2]}`, /m\.yaml:7: .*not swept/],
    ['model: m.yaml', /m\.yaml:1: .*leads back/],
    ['model: two-city-sir', /m\.yaml:1: .*"two-city-sirs"/],
    ['', /m\.yaml:1: .*empty/],
  ] as const)('%#', async ([text, message]) => {
    await expect(load(text)).rejects.toThrow(message);
  });
});

test('an end before the discard is an error in one file, and lifts the discard when a flag sets it', async () => {
  await expect(load(DECAY.replace('end: 1', 'end: 1, discard: 5'))).rejects.toThrow(/must come before/);
  const study = await load(DECAY.replace('end: 1', 'end: 9, discard: 5'), { end: 2 });
  expect(study.warnings.join()).toMatch(/discard \(5\).*ignored/);
  expect(studyFrom(study.document).time).toMatchObject({ end: 2, discard: 0 });
});
