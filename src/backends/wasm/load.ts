import { fuseProducts } from '../../../kernels/compile/fuse.ts';
import { interleaveDepth } from '../../../kernels/compile/interleave.ts';
import type { Listing } from '../../../kernels/compile/listing.ts';
import { FLOAT } from '../../../kernels/math/float.ts';
import { printWasm, VECTOR_BYTES } from '../../../kernels/targets/wasm/print.ts';
import { cpuKernel } from '../cpu-kernel.ts';
import type { Kernel, Runner } from '../kernel.ts';
import { canFuse } from './can-fuse.ts';
import type { WasmJob } from './instantiate.ts';

/** What x86 engines use. Other processors have more, and lose little by this. */
const VECTOR_REGISTERS = 16;

export async function loadWasm(listing: Listing, runner: Runner, processor = 'CPU'): Promise<Kernel> {
  const { precision, settingNames } = listing;
  const depth = interleaveDepth(listing, VECTOR_REGISTERS);
  const { bytes, firstFreeByte } = printWasm((await canFuse()) ? fuseProducts(listing) : listing, depth);
  const layout = { precision, group: (depth * VECTOR_BYTES) / FLOAT[precision].bytes, settings: settingNames };
  const job: WasmJob = { kind: 'wasm', module: await WebAssembly.compile(bytes), firstFreeByte, layout };
  return cpuKernel(job, listing, `${processor} (WebAssembly SIMD)`, runner);
}
