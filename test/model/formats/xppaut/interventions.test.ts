import { expect, test } from 'vitest';
import { expectClose } from '../../../support/close.ts';
import { episweep } from '../../../support/command.ts';
import { findProgram, needs } from '../../../support/needs.ts';
import { scratchFolder } from '../../../support/scratch.ts';
import { loadOde, runXppaut } from './support.ts';

const FILES = { 'line.tab': '3\n1\n3\n2\n5\n4\n', 'step.tab': 'i3\n2\n3\n2\n5\n4\n' };

test.for([
  ['a bouncing ball', "y'=v\nv'=-9.8\ninit y=3\nglobal -1 y {v=-.9*v}"],
  ['integrate and fire', "v'=2-v\nn'=0\nglobal 1 {v-1} {v=0;n=n+1}"],
  [
    'the order of assignment',
    "par a=1\nq=10*x\nf(u)=u*x\nx'=a\ny'=0\nz'=0\nw'=0\nglobal 1 x-1.1 {x=5;y=f(2);a=7;z=a;w=q;x=x+y}",
  ],
  ['a global at the start', "par a=3\nx'=-x\nglobal 0 t {x=2*a}"],
  ['tables from files, beyond their ends', "table f line.tab\ntable g step.tab\nx'=f(t)\ny'=g(t)\naux z=f(t/2)"],
  ['a formula table', "par k=2,lag=.5\ntable f % 5 0 2 k*t^2\ns=(t-lag)/k\nx'=f(s)-f(3-t)*x/9"],
  ['the old style', '3\nvariables x=80,y=30\np a=2\nf z\naux w\nu g 1 arg1*2\node g(1)\node z-y\no a*x\no x+y'],
])('%s: as in XPPAUT, also once converted', ([, text], context) => {
  needs(context, 'xppaut', Boolean(findProgram('xppaut')));
  const [, ...theirs] = runXppaut(text, 2 ** -10, 2 ** 12, FILES);
  const cwd = scratchFolder({ ...FILES, 'm.ode': `${text}\n@ total=4,dt=.01` });
  expect(episweep(['init', 'm.ode'], { cwd }).stderr).not.toMatch(/warning|error/);
  const ours = episweep(['run', 'm.yaml', '-o', '-'], { cwd }).stdout.split('\n')[1].split(',');
  // XPPAUT is of first order at a jump.
  for (const [i, value] of theirs.entries()) expectClose(Number(ours[i]), value, 1e-3);
});

test('a global of sign 0 at a later time fires once, with a warning', async () => {
  const study = await loadOde("par a=3\nx'=0\nglobal 0 t-a {x=x+1}");
  expect(study.document.events).toEqual({ global_1: { at: 'a', set: { x: 'x + 1' } } });
  expect(study.warnings).toEqual([expect.stringMatching(/:3: .*fires once/)]);
});

test('the old style names what it lacks', async () => {
  await expect(loadOde('2\nv x=1,y=2\no -x')).rejects.toThrow(/:1: .*2 equations/);
  await expect(loadOde('1\nv x=1\ni -x')).rejects.toThrow(/:3: .*integral/);
});
