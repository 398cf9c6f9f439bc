import type { Expr } from '../expression/graph.ts';
import { entryAt, OPERATIONS } from '../expression/operations.ts';
import { inDependencyOrder } from '../expression/traverse.ts';

/** Reads its variables from `values` and writes one number an expression to `results`. It allocates nothing. */
export type CompiledFunction = (values: ArrayLike<number>, results: Float64Array | number[]) => void;

const ARITHMETIC = { add: '+', sub: '-', mul: '*', div: '/' };
const LOGIC = { lt: '<', le: '<=', eq: '===', ne: '!==', and: '&&', or: '||' };
const INFIX: Record<string, string> = { ...ARITHMETIC, ...LOGIC };

/** JavaScript engines do not optimise a function of many more lines than this, and it then runs many times slower. */
const MOST_LINES = 800;

/**
 * Expressions as a scalar JavaScript function. `variables` gives the order of its `values`. A long one is a chain of
 * short functions, which hand values on through one array.
 */
export function compileFunction(exprs: readonly Expr[], variables: readonly string[]): CompiledFunction {
  const positions = new Map(variables.map((name, position) => [name, position]));
  const nodes = inDependencyOrder(exprs).filter(({ op }) => op !== 'constant' && op !== 'truth');
  const lineOf = new Map(nodes.map((node, line) => [node, line]));
  const pieces = Array.from({ length: Math.ceil((nodes.length + exprs.length) / MOST_LINES) }, (): string[] => []);
  const pieceOf = (line: number): string[] => pieces[Math.floor(line / MOST_LINES)];
  const handedOn = new Set<number>();
  const tables: (readonly number[])[] = [];

  function operand(node: Expr, reader: number): string {
    const line = lineOf.get(node);
    if (line === undefined) return `(${node.op === 'truth' ? node.value === 1 : node.value})`;
    if (pieceOf(line) === pieceOf(reader)) return `v${line}`;
    if (!handedOn.has(line)) pieceOf(line).push(`kept[${line}] = +v${line};`);
    handedOn.add(line);
    return `kept[${line}]`;
  }

  for (const [line, node] of nodes.entries()) {
    if (node.op === 'variable' && !positions.has(node.name)) throw new Error(`No position for ${node.name}`);
    const args = node.args.map((arg) => operand(arg, line));
    const value = node.op === 'variable' ? `values[${positions.get(node.name)}]` : print(node, args, tables);
    pieceOf(line).push(`const v${line} = ${value};`);
  }
  for (const [i, expr] of exprs.entries())
    pieceOf(nodes.length + i).push(`results[${i}] = +${operand(expr, nodes.length + i)};`);

  const kept = new Float64Array(handedOn.size > 0 ? nodes.length : 0);
  const chain: CompiledFunction[] = pieces.map((lines) =>
    new Function('kept', 'tables', 'operations', `return (values, results) => {${lines.join('\n')}}`)(kept, tables, {
      ...OPERATIONS,
      entryAt,
    }),
  );
  if (chain.length === 1) return chain[0];
  return (values, results) => {
    for (const piece of chain) piece(values, results);
  };
}

function print(node: Expr, args: string[], tables: (readonly number[])[]): string {
  const [a, b, c] = args;
  if (node.table) return `operations.entryAt(tables[${tables.push(node.table) - 1}], ${a})`;
  if (node.op in INFIX) return `${a} ${INFIX[node.op]} ${b}`;
  if (node.op === 'neg') return `-${a}`;
  if (node.op === 'not') return `!${a}`;
  if (node.op === 'select') return `${a} ? ${b} : ${c}`;
  if (node.op === 'pow' && node.args[1].value === 2) return `${a} * ${a}`;
  return `${node.op in Math ? 'Math' : 'operations'}.${node.op}(${args.join(', ')})`;
}
