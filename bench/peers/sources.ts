import { derivative } from '../../kernels/expression/derivative.ts';
import type { Expr } from '../../kernels/expression/graph.ts';
import { inDependencyOrder } from '../../kernels/expression/traverse.ts';
import type { InitialValueProblem } from '../../kernels/integrators/integrator.ts';

// Peers get the model as a careful user would type it: constants folded, and shared terms computed once.

const INFIX: Record<string, string> = { add: '+', sub: '-', mul: '*', div: '/' };

interface Dialect {
  declare(name: string, value: string): string;
  /** Goes before `cos` and the like. */
  math: string;
}

/** Statements that compute the rates from `states`, `time` and the swept parameter `p`, and the rates' names. */
function ratesIn(
  system: InitialValueProblem,
  { declare, math }: Dialect,
  states: string[],
  time = 't',
  prefix = 'v',
): { lines: string[]; rates: string[] } {
  const [names, lines] = [new Map<Expr, string>(), [] as string[]];
  for (const node of inDependencyOrder(system.rates)) {
    const [a, b] = node.args.map((arg) => names.get(arg));
    if (node.op === 'constant') names.set(node, `(${literal(node.value)})`);
    else if (node.op === 'variable')
      names.set(node, node.name === 't' ? time : (states[system.states.indexOf(node.name)] ?? 'p'));
    else {
      const name = `${prefix}${lines.length}`;
      lines.push(
        declare(
          name,
          INFIX[node.op]
            ? `${a} ${INFIX[node.op]} ${b}`
            : node.op === 'neg'
              ? `-${a}`
              : `${math}${node.op}(${b ? `${a}, ${b}` : a})`,
        ),
      );
      names.set(node, name);
    }
  }
  return { lines, rates: system.rates.map((rate) => names.get(rate) as string) };
}

const literal = (value: number): string => (Number.isInteger(value) ? value.toFixed(1) : `${value}`);
const startOf = ({ initial }: InitialValueProblem): string => initial.map(({ value }) => literal(value)).join(', ');
const numbered = ({ states }: InitialValueProblem, name: (i: number) => string): string[] =>
  states.map((_, i) => name(i));

/** One step with every state in a variable of its own, which is how Numba and gpu.js run fastest. */
function unrolledStep(system: InitialValueProblem, dialect: Dialect): string[] {
  const y = numbered(system, (i) => `y${i}`);
  const lines: string[] = [];
  const slopes: string[][] = [];
  for (const [stage, share] of ['', '0.5 * h', '0.5 * h', 'h'].entries()) {
    const at = stage === 0 ? y : numbered(system, (i) => `s${stage}x${i}`);
    if (stage > 0)
      lines.push(...at.map((name, i) => dialect.declare(name, `${y[i]} + ${share} * ${slopes[stage - 1][i]}`)));
    const computed = ratesIn(system, dialect, at, stage === 0 ? 't' : `(t + ${share})`, `k${stage}x`);
    lines.push(...computed.lines);
    slopes.push(computed.rates);
  }
  const [k1, k2, k3, k4] = slopes;
  return [...lines, ...y.map((name, i) => `${name} += h / 6.0 * (${k1[i]} + 2.0 * (${k2[i]} + ${k3[i]}) + ${k4[i]})`)];
}

export function odeintHeader(system: InitialValueProblem): string {
  const dialect: Dialect = { declare: (name, value) => `const double ${name} = ${value};`, math: 'std::' };
  const { lines, rates } = ratesIn(
    system,
    dialect,
    numbered(system, (i) => `y[${i}]`),
  );
  return `using State = std::array<double, ${rates.length}>;
const State START = {${startOf(system)}};
struct Rates {
  double p;
  void operator()(const State &y, State &dy, double t) const { ${lines.join(' ')} dy = {${rates.join(', ')}}; }
};`;
}

export function cvodeHeader(system: InitialValueProblem): string {
  const dialect: Dialect = { declare: (name, value) => `const double ${name} = ${value};`, math: '' };
  const y = numbered(system, (i) => `y[${i}]`);
  function define(name: string, exprs: readonly Expr[]): string {
    const { lines, rates } = ratesIn({ ...system, rates: exprs }, dialect, y);
    const stores = rates.map((value, i) => `out[${i}] = ${value};`);
    return `static void ${name}(double t, double p, const double *y, double *out) { ${[...lines, ...stores].join(' ')} }`;
  }
  const byColumns = system.states.flatMap((state) => derivative(system.rates, state));
  const start = `enum { N = ${y.length} };\nstatic const double START[] = {${startOf(system)}};`;
  return ['#include <math.h>', start, define('rates', system.rates), define('jacobian', byColumns), ''].join('\n');
}

const PYTHON: Dialect = { declare: (name, value) => `${name} = ${value}`, math: 'math.' };

export function pythonRates(system: InitialValueProblem): string {
  const y = numbered(system, (i) => `y${i}`);
  const { lines, rates } = ratesIn(system, PYTHON, y);
  return `import math\nSTART = [${startOf(system)}]\ndef rates(t, p, ${y.join(', ')}):\n  ${lines.join('\n  ')}\n  return ${rates.join(', ')}\n`;
}

export function numbaScript(system: InitialValueProblem): string {
  const y = numbered(system, (i) => `y${i}`).join(', ');
  return `import math, sys, time, numba, numpy
@numba.njit(fastmath=True, cache=True, error_model="numpy")
def sweep(values, steps, h):
  finals = numpy.empty((len(values), ${system.states.length}))
  for row, p in enumerate(values):
    ${y} = ${startOf(system)}
    for step in range(steps):
      t = step * h
      ${unrolledStep(system, PYTHON).join('\n      ')}
    finals[row] = (${y})
  return finals
low, high, rows, steps, h = map(float, sys.argv[1:6])
values = numpy.linspace(low, high, int(rows))
sweep(values[:1], 1, h)
started = time.perf_counter()
finals = sweep(values, int(steps), h)
print(time.perf_counter() - started)
finals.tofile(sys.argv[6])
`;
}

export function rRates(system: InitialValueProblem): string {
  const { lines, rates } = ratesIn(
    system,
    { ...PYTHON, math: '' },
    numbered(system, (i) => `y[${i + 1}]`),
  );
  return `START <- c(${startOf(system)})\nrates <- function(t, y, p) {\n${lines.join('\n')}\nlist(c(${rates.join(', ')}))\n}\n`;
}

/** A plain gpu.js kernel, which can return no more than four states. */
export function gpuJsKernel(system: InitialValueProblem, steps: number): string {
  const y = numbered(system, (i) => `y${i}`);
  const step = unrolledStep(system, { declare: (name, value) => `const ${name} = ${value}`, math: 'Math.' });
  return `function (values, h) {
  const p = values[this.thread.x];
  ${y.map((name, i) => `let ${name} = ${literal(system.initial[i].value)};`).join(' ')}
  for (let step = 0; step < ${steps}; step++) {
    const t = step * h;
    ${step.join(';\n')};
  }
  return [${y.slice(0, 4).join(', ')}];
}`;
}
