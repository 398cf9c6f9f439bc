import type { Listing } from '../../../kernels/compile/listing.ts';
import { forCpu, withNumbersAsSettings } from '../../../kernels/compile/prepare.ts';
import { FLOAT } from '../../../kernels/math/float.ts';
import { printC } from '../../../kernels/targets/c.ts';
import { cpuKernel } from '../cpu-kernel.ts';
import type { Kernel, Runner } from '../kernel.ts';
import { cachedLibrary } from './cache.ts';
import { compile, compilerFlags, findCompiler } from './compiler.ts';
import { type NativeJob, openLibrary } from './open-library.ts';
import { type Processor, processor } from './processor.ts';

const LARGE_KERNEL_SLOTS = 3000;

export async function loadNative(
  listing: Listing,
  runner: Runner,
  signal?: AbortSignal,
  { name, identity, vectors }: Processor = processor(),
): Promise<Kernel> {
  const compiler = findCompiler();
  const { precision, settingNames } = listing;
  const { listing: prepared, depth } = forCpu(listing, vectors, true);
  const { listing: printed, numbers } = withNumbersAsSettings(prepared);
  const shape = { lanes: vectors.bytes / FLOAT[precision].bytes, depth };
  const source = printC(printed, shape);
  const flags = compilerFlags(printed.slots.length * depth > LARGE_KERNEL_SLOTS);
  const library = await cachedLibrary([source, compiler.identity, ...flags, identity].join('\n'), (path) =>
    compile([...compiler.command, ...flags], source, path, signal),
  );
  const layout = { precision, group: shape.lanes * shape.depth, settings: settingNames, numbers };
  const job: NativeJob = { kind: 'native', library, layout };
  // A library that will not load should fail now, while another back end can still be chosen.
  await openLibrary(job);
  return cpuKernel(job, listing, `${name} (${vectors.name})`, runner);
}
