import { describe, expect, test } from 'vitest';
import { chooseEquilibrium } from '../../src/dynamics/equilibria/choose-equilibrium.ts';
import { familyThrough } from '../../src/dynamics/equilibria/family.ts';
import { polishEquilibrium } from '../../src/dynamics/equilibria/find-equilibria.ts';
import { createSolver } from '../../src/dynamics/equilibria/solver.ts';
import { compileSystem } from '../../src/dynamics/system.ts';
import { findEquilibria } from '../../src/epidemic/equilibria.ts';
import { studyFrom } from '../../src/model/study.ts';
import { loadStudy } from '../../src/node/files/load-study.ts';
import { expectClose } from '../support/close.ts';
import { casesWith } from '../support/reference.ts';

const bundled = async (name, set = {}) => (await loadStudy(name, { set })).model;
const plain = (equations, rest = {}) =>
  studyFrom({ states: Object.fromEntries(Object.keys(equations).map((name) => [name, 0.5])), equations, ...rest })
    .model;

test.for(casesWith('equilibria'))('$name $set has the reference equilibria and eigenvalues', async (entry) => {
  const found = findEquilibria(await bundled(entry.name, entry.set));
  expect(found).toHaveLength(entry.equilibria.length);
  entry.equilibria.forEach(({ state, eigenvalues }, k) => {
    expect(Object.keys(found[k].state)).toEqual(Object.keys(state));
    for (const name in state) expectClose(found[k].state[name], state[name], 1e-10, 0, name);
    expect(found[k].eigenvalues).toHaveLength(eigenvalues.length);
    eigenvalues.flat().forEach((part, i) => {
      expectClose(found[k].eigenvalues.flat()[i], part, 2e-9);
    });
    const leading = Math.sign(eigenvalues[0][0]);
    expect(found[k].stability).toBe(['stable', 'non-hyperbolic', 'unstable'][leading + 1]);
    expect(found[k].family).toBeUndefined();
  });
});

test('the closed SIR model has one family, and it is non-hyperbolic', async () => {
  expect(findEquilibria(await bundled('sir'))).toMatchObject([
    { kind: 'disease-free', stability: 'non-hyperbolic', state: { I: 0 }, family: { dimension: 1, varying: ['S'] } },
  ]);
});

test('a conserved total is held at its initial value and its zero eigenvalue left out', () => {
  const equations = { S: '-2*S*I/(S+I+R) + 0.1*R', I: '2*S*I/(S+I+R) - I', R: 'I - 0.1*R' };
  const model = plain(equations, { states: { S: 1e7 - 1, I: 1, R: 0 }, infected: ['I'] });
  expect(compileSystem(model).conserved).toEqual([{ pivot: 0, weights: [1, 1, 1] }]);
  const [free, endemic, ...rest] = findEquilibria(model);
  expect(rest).toEqual([]);
  expect(free.state).toEqual({ S: 1e7, I: 0, R: 0 });
  expectClose(endemic.state.I, 5e6 / 11, 1e-12);
  expect(endemic).toMatchObject({ stability: 'stable', type: 'spiral', eigenvalues: { length: 2 } });
});

test('Lorenz has the origin and a symmetric pair', async () => {
  const found = findEquilibria(await bundled('lorenz'));
  expect(found.map(({ type }) => type)).toEqual(['spiral', 'saddle', 'spiral']);
  expectClose(found[2].state.x, Math.sqrt((8 / 3) * 20), 1e-13);
});

test.for([
  ['a pendulum, modulo its period', { x: 'y', y: '-sin(x)' }, { periodic: { x: '2*pi' } }, ['centre', 'saddle']],
  ['predator and prey', { x: 'x*(1.1 - 0.4*y)', y: 'y*(0.1*x - 0.4)' }, {}, ['saddle', 'centre']],
  ['a triple root', { x: '-x^3' }, {}, ['degenerate']],
  ['a double root', { x: 'x^2 - 0.6*x + 0.09', y: 'x - y' }, {}, ['degenerate']],
  ['roots 13 orders apart', { x: '(x - 1e-6)*(x - 1)*(1e7 - x)' }, {}, ['node', 'node', 'node']],
  ['a near miss', { x: 'x^2 + 1e-12' }, {}, []],
  ['a tail that underflows', { x: 'x*exp(-x)' }, {}, ['node']],
  ['a tail that rounds to zero', { x: 'x/(1 + x) - 1' }, {}, []],
  ['a circle of equilibria', { x: 'x*(1 - x^2 - y^2)', y: 'y*(1 - x^2 - y^2)' }, {}, ['degenerate', 'node']],
  ['forcing', { x: 'cos(t) - x' }, {}, []],
])('%s', ([, equations, rest, types]) => {
  const found = findEquilibria(plain(equations, rest));
  expect(found.map(({ type }) => type).sort()).toEqual([...types].sort());
});

test('a system follows its free values', async () => {
  const system = compileSystem(await bundled('lorenz'), ['rho']);
  system.setFree([10]);
  const x = polishEquilibrium(system, [5, 5, 8]);
  expectClose(x[2], 9, 1e-14);
  const slope = new Float64Array(3);
  system.residualByFree[0](x, slope);
  expect([...slope]).toEqual([0, x[0], 0]);
});

describe('choosing an equilibrium', async () => {
  const found = findEquilibria(await bundled('saturated-treatment'));
  test.for([
    ['disease-free', 0],
    ['endemic', 2],
    ['2', 1],
    ['S=80, I=1', 1],
    [{ I: 30 }, 2],
  ])('%j', ([choice, index]) => expect(chooseEquilibrium(found, choice)).toBe(found[index]));
  test.for([
    ['endemc', 'Did you mean "endemic"'],
    ['4', 'no equilibrium number 4'],
    ['s=1', 'Did you mean "S"'],
    ['S=x', 'must be a number'],
  ])('%s is refused', ([choice, message]) => expect(() => chooseEquilibrium(found, choice)).toThrow(message));
});

test.for([
  { x: 'x - y - 0.463', y: 'x - y - 1/(1 + x^2) + 1' },
  { x: 'x^2/(1 + x^2) - 1' },
  { x: 'tanh(x) - 1' },
  { x: 'sqrt(x^2 + 1) - x' },
  { x: 'atan(x) - pi/2' },
  { x: '1/(1 + exp(x))' },
  { x: '1/cosh(x)' },
  { x: 'exp(-(x - 5)^2)' },
  { x: 'tanh(x) - 1 - max(0, -x)' },
  { x: 'tanh(x) - 1', y: 'x^2 - y' },
  { x: 'tanh(x) - 1', y: '1000 - x*y' },
  { x: 'y + 0.463 - x*y', y: 'y^2/(1 + y^2) - 1' },
  { x: '-0.463 - x*y', y: 'exp(-x) - 1' },
  { x: 'y - y^2/(1 + y^2)', y: '1/(1 + x^2) + y' },
  { x: 'y - 1', y: 'tanh(x) - y' },
  { x: 'exp(-x)', y: 'x + 1 - y' },
  { x: 'x - y', y: 'x - y + exp(-x)' },
  { x: 'x^2 - y - 0.463', y: 'x^2 - y + 1' },
  { x: 'x - y - 0.463', y: 'x - y + z', z: '1 - z' },
])('rounding far out makes no equilibrium of %o', (equations) => {
  expect(findEquilibria(plain(equations))).toEqual([]);
});

test.for([
  { x: 'exp(-(x - 1000)^2)' },
  { x: '2^(-(x - 1000)^2)' },
  { x: 'exp(-(x - 1000)^2)^3' },
  { x: '1/cosh(x - 1000)' },
  { x: '1/(1 + exp(1000 - x))' },
  { x: '1/(1 + (x - 1000)^200)' },
  { x: 'exp(-(x - 1000)^2) + exp(-(x + 1100)^2)' },
  { x: 'y*exp(-(x - 1000)^2)', y: '1 - y' },
])('underflow and overflow make no conserved total and no equilibrium of %o', (equations) => {
  expect(compileSystem(plain(equations)).conserved).toEqual([]);
  expect(findEquilibria(plain(equations), { starts: 60 })).toEqual([]);
});

test('a flow that underflows keeps the total of its two ends, and breaks it if it has only one', () => {
  const flow = 'exp(-(x - 1000)^2)';
  expect(compileSystem(plain({ x: `y - ${flow}`, y: `${flow} - y` })).conserved).toMatchObject([{ weights: [1, 1] }]);
  expect(compileSystem(plain({ x: `y - x + ${flow}`, y: 'x - y' })).conserved).toEqual([]);
});

test.for([
  ['a root of a factor of a term that underflows', { x: 'x*exp(-(x - 1000)^2)' }, [0]],
  ['a far simple root', { x: '1e15 - x' }, [0]],
  ['a far root of a saturating rate', { x: 'x/(1 + x) - 0.999999' }, [0]],
  ['a far double root', { x: '(x/1e4 - 1e4)^2' }, [0]],
  ['a triple root with cancellation', { x: 'x^3 - 3*x^2 + 3*x - 1' }, [0]],
  ['a root beside a term that underflows', { x: '1000 - x', y: 'exp(-x) - y' }, [0]],
  ['a double root beside a saturated term', { x: '(x - 50)^2', y: 'tanh(x) - y' }, [0]],
  ['a double root at zero with cancellation', { x: '1 - exp(-x^2)', y: '1 + x - y' }, [0]],
  ['a triple root at zero with cancellation', { x: 'tanh(x) - x', y: '2 - y*exp(x)' }, [0]],
  ['a simple root in skewed coordinates', { x: 'y - x - (x - y/50)^3', y: '1 - y - (x - y/50)^3' }, [0]],
  ['a line', { x: 'y - x - 0.3', y: '(y - x - 0.3)*(1 + x^2)' }, [1]],
  ['a hyperbola', { x: 'x*y - 1', y: '(x*y - 1)*exp(x)' }, [1]],
  ['a dead zone from max', { x: 'max(0, 1 - x)' }, [1]],
  ['a dead zone from if', { x: 'if(abs(x) < 2, 0, -x)' }, [1]],
  ['a dead zone beside a saturated term', { x: 'max(0, 50 - x)', y: 'tanh(x) - y' }, [1]],
])('%s is not taken for spurious', ([, equations, dimensions]) => {
  expect(findEquilibria(plain(equations)).map(({ family }) => family?.dimension ?? 0)).toEqual(dimensions);
});

test('a state that is only rounding noise makes no family', () => {
  const system = compileSystem(plain({ x: '1 - x + y', y: '1 - x - y' }));
  expect(familyThrough(system, createSolver(system), Float64Array.of(1, 1e-17))).toBeUndefined();
});
