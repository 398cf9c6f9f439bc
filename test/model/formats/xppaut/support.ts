import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { compileFunction } from '../../../../kernels/targets/javascript.ts';
import { bind } from '../../../../src/model/bind.ts';
import { loadStudy } from '../../../../src/node/files/load-study.ts';
import { scratchFolder } from '../../../support/scratch.ts';

export const loadOde = (text, overrides = {}) => loadStudy(join(scratchFolder({ 'm.ode': text }), 'm.ode'), overrides);

/** The last row that `xppaut -silent` writes (t, the states, the aux) after some RK4 steps, if it writes any. */
export function runXppaut(text, step, steps, files = {}) {
  const options = `@ meth=rungekutta,dt=${step},total=${step * steps},trans=0,nout=1,bound=1e30\n`;
  const end = text.search(/^\s*d(one)?\s*$/im);
  // In a silent run, each named set would be run in place of the model, and "only" would drop columns.
  const model = (end < 0 ? text : text.slice(0, end)).replace(/^(set|only) (.*\\\n)*.*/gm, '');
  const cwd = scratchFolder({ ...files, 'm.ode': `${model}\n${options}done\n` });
  spawnSync('xppaut', ['m.ode', '-silent'], { cwd, stdio: 'ignore', timeout: 60_000 });
  if (!existsSync(join(cwd, 'output.dat'))) return undefined;
  return readFileSync(join(cwd, 'output.dat'), 'utf8').trim().split('\n').at(-1).trim().split(/\s+/).map(Number);
}

/** The same row from a study, by textbook RK4, which spares the tests a compiled kernel for each model. */
export function integrate({ model, time, measures, reductions }, step, steps) {
  const { rates, initial, apply } = bind(model);
  const along = (exprs) => {
    const compiled = compileFunction(exprs, ['t', ...model.states]);
    return (t, x) => {
      const results = [];
      compiled([t, ...x], results);
      return results;
    };
  };
  const slope = along(rates);
  let x = initial.map(({ value }) => value);
  const ahead = (k, h) => x.map((value, i) => value + h * k[i]);
  for (let n = 0; n < steps; n++) {
    const t = time.start + n * step;
    const k1 = slope(t, x);
    const k2 = slope(t + step / 2, ahead(k1, step / 2));
    const k3 = slope(t + step / 2, ahead(k2, step / 2));
    const k4 = slope(t + step, ahead(k3, step));
    x = x.map((value, i) => value + (step / 6) * (k1[i] + 2 * k2[i] + 2 * k3[i] + k4[i]));
  }
  const end = time.start + steps * step;
  const finals = measures.map(({ value }) => reductions.find(({ name }) => name === value.name).argument);
  return [end, ...x, ...along(apply(finals))(end, x)];
}
