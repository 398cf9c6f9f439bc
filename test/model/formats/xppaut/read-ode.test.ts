import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadStudy } from '../../../../src/node/files/load-study.ts';
import { expectClose } from '../../../support/close.ts';
import { episweep } from '../../../support/command.ts';
import { scratchFolder } from '../../../support/scratch.ts';
import { load, meaningOf, ratesOf, valuesOf } from '../../support.ts';
import { loadOde } from './support.ts';

const SIR = `# An epidemic with a lockdown
PAR Beta=.5, gamma=0.1  cut=.4
number pop=1000
!r0=beta/GAMMA
contact(x,y)=beta*x*y/pop
force=if(t<10)then(contact(s,i))else(cut*contact(s,i))
S'=-force
dI/dt=force \\
  -gamma*i*heav(t)   # recovery
init s=990
i(0)=10
aux R.eff=r0*s/pop
aux i=2*i
@ t0=1, total=40, dt=.25, trans=5, xp=s
done
anything may follow
`;

test('an .ode file becomes a sweep file', async () => {
  const study = await loadOde(SIR);
  expect(study.document).toEqual({
    name: 'm',
    parameters: { Beta: 0.5, gamma: 0.1, cut: 0.4, pop: 1000, r0: 'Beta/gamma' },
    states: { S: 990, I: 10 },
    define: { force: 'if(t < 10, Beta*S*I/pop, cut*(Beta*S*I/pop))' },
    equations: { S: '-force', I: 'force - gamma*I*if(t < 0, 0, 1)' },
    time: { start: 1, end: 41, step: 0.25, discard: 5 },
    measures: { R_eff: 'final(r0*S/pop)', i: 'final(2*I)' },
  });
  expect(study.warnings).toEqual([]);
});

test('arrays, blocks, sums and shifts are written out', async () => {
  const study = await loadOde(
    "x[0..2]'=[j]+total\n%[1..2]\ny[j]'=x[j-1]\n%\nx[0..2](0)=10*[j]\ntotal=sum(1,2)of(i'*shift(x0,i'))",
  );
  expect(ratesOf(study)).toEqual({ x0: 50, x1: 51, x2: 52, y1: 0, y2: 10 });
});

test("time has XPPAUT's defaults, an adaptive method leaves the step open, and fold makes an angle", async () => {
  expect((await loadOde("x'=1")).time).toMatchObject({ start: 0, end: 20, step: 0.05 });
  const study = await loadOde("x'=1\n@ meth=cvode,dt=5,dtmin=1,fold=X,tor_per=3");
  expect(study.time.step).toBeUndefined();
  expect([...study.model.periodic]).toEqual([['x', 3]]);
});

test('a sweep file may take its model from one, and flags apply', async () => {
  const text = 'model: sir.ODE\ninfected: [I]\nsweep: {cut: [0, 1]}';
  const study = await load(text, { set: { Beta: 1 } }, { 'sir.ODE': Buffer.from(`\ufeff${SIR}`, 'utf16le') });
  expect(valuesOf(study).r0).toBe(10);
  expect(study.model.infected).toEqual(['I']);
});

test.for([
  ["x'=-delay(x,1)", /:2: .*delays/],
  ['wiener w', /:2: .*noise/],
  ["x'=ran(1)", /:2: .*noise/],
  ['markov z 2', /:2: .*noise/],
  ['x(t+1)=x/2', /:2: .*maps/],
  ['@ METHOD=discrete', /:2: .*maps/],
  ['table w w.tab', /:2: there is no table/],
  ['table w @ w.tab', /:2: .*two arguments/],
  ['table w % 1 0 1 t', /:2: .*number of points/],
  ['table w % 3 0 1 t*y', /:2: .*only t and parameters, not "y"/],
  ['table w % 3 0 1 w(t)', /:2: .*made from the table/],
  ["x'=w(y)\ntable w % 3 0 1 t", /:2: .*linear function of t, but "w" is given "y"/],
  ["x'=w(mod(t,2))\ntable w % 3 0 1 t", /:2: .*linear function of t/],
  ['global 2 y-1 {y=0}', /:2: .*sign 1, -1 or 0/],
  ['global 0 y-1 {y=0}', /:2: .*sign 0/],
  ['global 1 y-1 {arret=1}', /:2: .*"arret" is neither/],
  ['volt x=1', /:2: .*integral equations/],
  ['x(t)=int{exp(-t)#x}', /:2: .*integral equations/],
  ['0=y-1', /:2: .*algebraic/],
  ['#include more.ode', /:2: #include/],
  ["x'=erf(y)", /:2: .*does not have the function "erf"/],
  ['par a=1/2', /:2: .*XPPAUT reads "1\/2" as 1/],
  ['par a=0,5', /:2: .*decimals with a point/],
  ['y(0)=pi', /:2: .*XPPAUT reads "pi" as 0/],
  ['par Y=1', /:2: "Y" is repeated.*ignores case/],
  ['init z=1', /:2: "z" has no differential equation/],
  ["x'=f(y)\nf(u)=u*k", /:3: unknown name "k"/],
  ["x'=f(y)\nf(u)=f(u)", /:2: .*without end/],
  ["x'=sum(1,1e9)of(y)", /:2: .*too long/],
  ["x[1..999999999]'=1", /:2: .*too long/],
  ['@ dt=-1', /:2: .*backwards/],
  ['mksol water', /:2: .*not an XPPAUT statement/],
] as const)('%s is refused by name', async ([line, message]) => {
  await expect(loadOde(`y'=1\n${line}`)).rejects.toThrow(message);
});

test.for([
  ["x'=2^3^2", 64, /not the usual order/],
  ["x'=2*3>4", 0, /not the usual order/],
  ["x'=a\na=b\nb=2", 2, /"b" is used above its definition/],
  ["x'=1\n@ meth=euler", 1, /Euler/],
] as const)('%j is read with a warning', async ([text, rate, warning]) => {
  const study = await loadOde(text);
  expect(ratesOf(study).x).toBe(rate);
  expect(study.warnings).toEqual([expect.stringMatching(warning)]);
});

test('run takes an .ode file, and init converts it', async () => {
  const cwd = scratchFolder({ 'sir.ode': SIR, 'decay.ode': "par k=1\nx'=-k*x\nx(0)=2\naux y=x^2\n@ total=1,meth=e" });
  expect(episweep(['init', 'sir.ode'], { cwd }).status).toBe(0);
  expect(readFileSync(join(cwd, 'sir.yaml'), 'utf8')).toContain('S: -force');
  expect(meaningOf(await loadStudy(join(cwd, 'sir.yaml')))).toEqual(meaningOf(await loadOde(SIR)));
  const { stdout, stderr } = episweep(['run', 'decay.ode', '--sweep', 'k=0.5,1', '-o', '-'], { cwd });
  const [header, row] = stdout.split('\n').map((line) => line.split(','));
  expect(header).toEqual(['k', 'x', 'y', 'status']);
  expectClose(Number(row[2]), 4 / Math.E, 1e-7);
  expect(stderr).toMatch(/warning: decay\.ode:5: .*Euler/);
});
