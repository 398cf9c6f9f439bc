import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { InputError } from '../../../../src/model/errors.ts';
import { loadStudy } from '../../../../src/node/files/load-study.ts';
import { expectClose } from '../../../support/close.ts';
import { findProgram, needs } from '../../../support/needs.ts';
import { integrate, loadOde, runXppaut } from './support.ts';

const FOLDER = '/usr/share/doc/xppaut';

test("each of XPPAUT's own examples agrees with it or is refused", async (context) => {
  needs(context, 'xppaut and its examples', Boolean(findProgram('xppaut')) && existsSync(join(FOLDER, 'examples')));
  const files = readdirSync(FOLDER, { recursive: true, encoding: 'utf8' }).filter((name) => name.endsWith('.ode'));
  const agreed = [];
  for (const name of files.sort()) {
    const study = await loadStudy(join(FOLDER, name)).catch((error) => {
      if (!(error instanceof InputError)) throw error;
      expect(error.reason, name).toMatch(/ordinary differential equations only|mksol|unexpected "\["/);
    });
    if (!study) continue;
    // Short enough for the stiffest example.
    const [step, steps] = [2 ** -12, 1024];
    const theirs = runXppaut(readFileSync(join(FOLDER, name), 'latin1'), step, steps);
    const ours = integrate(study, step, steps);
    expect(theirs?.length, name).toBe(ours.length);
    // XPPAUT prints single precision.
    for (const [i, value] of ours.entries()) expectClose(value, theirs[i], 1e-6, 1e-12, `${name}, column ${i}:`);
    agreed.push(name);
  }
  expect(agreed.length).toBeGreaterThanOrEqual(67);
});

test('random formulas without brackets mean what they mean to XPPAUT', async (context) => {
  needs(context, 'xppaut', Boolean(findProgram('xppaut')));
  const operand = fc.constantFrom('2', '.5', 'A', 'x', 'heav(x-a)', 'f(a,2)', 'mod(x-4,b)', 'mod(b,a)', 'atan2(b,x)');
  const step = fc.tuple(fc.constantFrom('+', '-', '*', '&', '|', '<', '>=', '==', '^', '**'), operand);
  const formula = fc
    .tuple(fc.constantFrom('', '-', 'not(x-1)+', 'if(x>a)then(1)else(b)*'), operand, fc.array(step, { maxLength: 4 }))
    .map((parts) => parts.flat(2).join(''));
  const formulas = fc.sample(formula, { seed: 1, numRuns: 300 });
  const text = `par a=1.5,b=-1.25\nf(x,y)=x/y-a\nx'=0\ninit x=1\n${formulas.map((f, i) => `aux y${i}=${f}\n`).join('')}`;
  const [theirs, ours] = [runXppaut(text, 1, 1).slice(2), integrate(await loadOde(text), 1, 1).slice(2)];
  const finite = [...formulas.keys()].filter((i) => Number.isFinite(theirs[i]) && Number.isFinite(ours[i]));
  expect(finite.length).toBeGreaterThan(270);
  for (const i of finite) expectClose(ours[i], theirs[i], 1e-6, 1e-30, formulas[i]);
});
