import { expect, test } from 'vitest';
import { fuseProducts } from '../../kernels/compile/fuse.ts';
import { flatten, instructionsOf } from '../../kernels/compile/listing.ts';
import { lower } from '../../kernels/compile/lower.ts';
import { add, mul, sub, variable } from '../../kernels/expression/graph.ts';
import { store } from '../../kernels/program.ts';
import { printWasm } from '../../kernels/targets/wasm/print.ts';
import { instantiateWasm } from '../../src/backends/wasm/instantiate.ts';

const inputs = ['a', 'b', 'c'];
const [a, b, c] = inputs.map(variable);
const listingOf = (value) => lower({ precision: 'f64', inputs, settings: [], body: [store(0, value)] });

test.for([
  [add(mul(a, b), c), ['addProduct']],
  [sub(c, mul(a, b)), ['subProduct']],
  [sub(mul(a, b), c), ['productSub']],
  [mul(add(mul(a, b), c), sub(a, mul(a, b))), ['addProduct', 'subProduct', 'mul']],
  [mul(add(mul(a, b), c), mul(a, b)), ['mul', 'add', 'mul']],
])('a product is fused only if sums alone use it: %#', ([value, expected]) => {
  expect(flatten(instructionsOf(fuseProducts(listingOf(value)))).flatMap(({ op }) => op ?? [])).toEqual(expected);
});

test('an engine without relaxed SIMD runs the listing as it is', async () => {
  const { bytes, firstFreeByte } = printWasm(listingOf(sub(add(mul(a, b), c), mul(c, c))), 1);
  const layout = { precision: 'f64', group: 2, settings: [] } as const;
  const run = await instantiateWasm({ kind: 'wasm', module: new WebAssembly.Module(bytes), firstFreeByte, layout });
  const columns = [2, 3, 5].map((value) => Float64Array.of(value));
  expect([...run({ rows: 1, inputs: columns, settings: new Map(), outputs: 1 })]).toEqual([-14]);
});
