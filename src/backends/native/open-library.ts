import { type MemoryLayout, runInTiles, settingValues } from '../cpu-kernel.ts';
import type { Chunk } from '../kernel.ts';

export interface NativeJob {
  kind: 'native';
  library: string;
  layout: MemoryLayout;
}

export async function openLibrary({ library, layout }: NativeJob): Promise<(chunk: Chunk) => Float64Array> {
  const { default: koffi } = await import('koffi');
  const run = koffi.load(library).func('void run(int, void *, void *, void *)');
  const View = layout.precision === 'f64' ? Float64Array : Float32Array;
  const settings = new View([...layout.settings.map(() => 0), ...(layout.numbers ?? [])]);
  let memory = new View(0);

  return (chunk) => {
    settings.set(settingValues(layout.settings, chunk.settings));
    return runInTiles(chunk, layout.group, (stride) => {
      const inputCount = chunk.inputs.length * stride;
      if (memory.length < inputCount + chunk.outputs * stride) memory = new View(inputCount + chunk.outputs * stride);
      const [inputs, outputs] = [memory, memory.subarray(inputCount)];
      return { inputs, outputs, call: () => run(stride, settings, inputs, outputs) };
    });
  };
}
