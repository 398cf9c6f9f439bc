import { fuseProducts } from '../../../kernels/compile/fuse.ts';
import type { Listing } from '../../../kernels/compile/listing.ts';
import { lower } from '../../../kernels/compile/lower.ts';
import { forCpu, MOST_STRAIGHT_SLOTS } from '../../../kernels/compile/prepare.ts';
import { add, mul, sub, variable } from '../../../kernels/expression/graph.ts';
import { FLOAT } from '../../../kernels/math/float.ts';
import { store } from '../../../kernels/program.ts';
import { printWasm, VECTOR_BYTES } from '../../../kernels/targets/wasm/print.ts';
import { cpuKernel } from '../cpu-kernel.ts';
import type { Kernel, Runner } from '../kernel.ts';
import { instantiateWasm, type WasmJob } from './instantiate.ts';

/** What x86 engines use. Other processors have more, and lose little by this. */
const VECTOR_REGISTERS = 16;

let canFuse: Promise<boolean> | undefined;

export async function loadWasm(listing: Listing, runner: Runner, processor = 'CPU'): Promise<Kernel> {
  const { precision, settingNames } = listing;
  canFuse ??= tryFusing().catch(() => false);
  const { listing: printed, depth } = forCpu(
    listing,
    { bytes: VECTOR_BYTES, registers: VECTOR_REGISTERS },
    await canFuse,
    MOST_STRAIGHT_SLOTS.wasm,
  );
  const { bytes, firstFreeByte } = printWasm(printed, depth);
  const layout = { precision, group: (depth * VECTOR_BYTES) / FLOAT[precision].bytes, settings: settingNames };
  const job: WasmJob = { kind: 'wasm', module: await WebAssembly.compile(bytes), firstFreeByte, layout };
  return cpuKernel(job, listing, `${processor} (WebAssembly SIMD)`, runner);
}

/** Whether this engine has relaxed SIMD's multiply-add, and rounds it once. The standard leaves that open, so it is tried. */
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
