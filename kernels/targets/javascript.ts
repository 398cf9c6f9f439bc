import type { Expr } from '../expression/graph.ts';
import { inDependencyOrder } from '../expression/traverse.ts';

/** Reads its variables from `values` and writes one number an expression to `results`. It allocates nothing. */
export type CompiledFunction = (values: ArrayLike<number>, results: Float64Array | number[]) => void;

const INFIX: Record<string, string> = {
  add: '+',
  sub: '-',
  mul: '*',
  div: '/',
  lt: '<',
  le: '<=',
  eq: '===',
  ne: '!==',
  and: '&&',
  or: '||',
};

/** Expressions as one scalar JavaScript function. `variables` gives the order of its `values`. */
export function compileFunction(exprs: readonly Expr[], variables: readonly string[]): CompiledFunction {
  const positions = new Map(variables.map((name, position) => [name, position]));
  const names = new Map<Expr, string>();
  const lines: string[] = [];
  for (const node of inDependencyOrder(exprs)) {
    if (node.op === 'constant' || node.op === 'truth') {
      names.set(node, `(${node.op === 'truth' ? node.value === 1 : node.value})`);
      continue;
    }
    if (node.op === 'variable' && !positions.has(node.name)) throw new Error(`No position for ${node.name}`);
    const args = node.args.map((arg) => names.get(arg) as string);
    const name = `v${lines.length}`;
    lines.push(
      `const ${name} = ${node.op === 'variable' ? `values[${positions.get(node.name)}]` : print(node, args)};`,
    );
    names.set(node, name);
  }
  const stores = exprs.map((expr, position) => `results[${position}] = +${names.get(expr)};`);
  return new Function('values', 'results', [...lines, ...stores].join('\n')) as CompiledFunction;
}

function print(node: Expr, args: string[]): string {
  const [a, b, c] = args;
  if (node.op in INFIX) return `${a} ${INFIX[node.op]} ${b}`;
  if (node.op === 'neg') return `-${a}`;
  if (node.op === 'not') return `!${a}`;
  if (node.op === 'select') return `${a} ? ${b} : ${c}`;
  if (node.op === 'pow' && node.args[1].value === 2) return `${a} * ${a}`;
  return `Math.${node.op}(${args.join(', ')})`;
}
