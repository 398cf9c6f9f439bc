import { expect, test } from 'vitest';
import { fuseComparisons, fuseProducts } from '../../kernels/compile/fuse.ts';
import { flatten, instructionsOf } from '../../kernels/compile/listing.ts';
import { lower } from '../../kernels/compile/lower.ts';
import { add, larger, lt, mul, select, smaller, sub, variable } from '../../kernels/expression/graph.ts';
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

async function onWasm(listing, values) {
  const { bytes, firstFreeByte } = printWasm(listing, 1);
  const layout = { precision: 'f64', group: 2, settings: [] } as const;
  const run = await instantiateWasm({ kind: 'wasm', module: new WebAssembly.Module(bytes), firstFreeByte, layout });
  const columns = values.map((value) => Float64Array.of(value));
  return run({ rows: 1, inputs: columns, settings: new Map(), outputs: 1 })[0];
}

test('an engine without relaxed SIMD runs the listing as it is', async () => {
  expect(await onWasm(listingOf(sub(add(mul(a, b), c), mul(c, c))), [2, 3, 5])).toBe(-14);
});

test.for([
  [smaller(a, b), ['smaller'], (x, y) => [y, x][+(x < y)]],
  [larger(a, b), ['larger'], (x, y) => [y, x][+(x > y)]],
  [select(lt(a, b), a, c), ['lt', 'select'], (x, y) => (x < y ? x : 7)],
])('a fused comparison treats NaN and signed zeros as the choice did: %#', async ([value, operations, expected]) => {
  const listing = fuseComparisons(listingOf(value));
  expect(flatten(instructionsOf(listing)).flatMap(({ op }) => op ?? [])).toEqual(operations);
  const samples = [-1, -0, 0, Number.NaN];
  for (const x of samples) for (const y of samples) expect(await onWasm(listing, [x, y, 7])).toBe(expected(x, y));
});
