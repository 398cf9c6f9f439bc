import { fuseProducts } from '../../../kernels/compile/fuse.ts';
import { lower } from '../../../kernels/compile/lower.ts';
import { add, mul, sub, variable } from '../../../kernels/expression/graph.ts';
import { store } from '../../../kernels/program.ts';
import { printWasm } from '../../../kernels/targets/wasm/print.ts';
import { instantiateWasm } from './instantiate.ts';

let answer: Promise<boolean> | undefined;

/** Whether this engine has relaxed SIMD's multiply-add, and rounds it once. The standard leaves that open, so it is tried. */
export function canFuse(): Promise<boolean> {
  answer ??= tryFusing().catch(() => false);
  return answer;
}

async function tryFusing(): Promise<boolean> {
  const inputs = ['a', 'b', 'c'];
  const [a, b, c] = inputs.map(variable);
  const body = [store(0, add(mul(a, b), -1)), store(1, sub(c, mul(a, b)))];
  const { bytes, firstFreeByte } = printWasm(fuseProducts(lower({ precision: 'f64', inputs, settings: [], body })), 1);
  const layout = { precision: 'f64' as const, group: 2, settings: [] };
  const run = await instantiateWasm({ kind: 'wasm', module: new WebAssembly.Module(bytes), firstFreeByte, layout });
  // The product is 1 - 2^-60, which rounds to 1 unless it is fused.
  const values = [1 + 2 ** -30, 1 - 2 ** -30, 1].map((value) => Float64Array.of(value));
  const [added, subtracted] = run({ rows: 1, inputs: values, settings: new Map(), outputs: 2 });
  return added === -(2 ** -60) && subtracted === 2 ** -60;
}
