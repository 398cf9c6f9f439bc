import { type MemoryLayout, runInTiles, settingValues } from '../cpu-kernel.ts';
import type { Chunk } from '../kernel.ts';

export interface WasmJob {
  kind: 'wasm';
  module: WebAssembly.Module;
  firstFreeByte: number;
  layout: MemoryLayout;
}

const [PAGE_BYTES, VECTOR_BYTES] = [1 << 16, 16];

export async function instantiateWasm(job: WasmJob): Promise<(chunk: Chunk) => Float64Array> {
  const { module, firstFreeByte, layout } = job;
  const { exports } = await WebAssembly.instantiate(module);
  const memory = exports.memory as WebAssembly.Memory;
  const run = exports.run as (strideBytes: number, settings: number, inputs: number, outputs: number) => void;
  const View = layout.precision === 'f64' ? Float64Array : Float32Array;
  const lanes = VECTOR_BYTES / View.BYTES_PER_ELEMENT;
  const inputsAt = firstFreeByte + layout.settings.length * VECTOR_BYTES;
  const reserve = (bytes: number): void => {
    if (bytes > memory.buffer.byteLength) memory.grow(Math.ceil((bytes - memory.buffer.byteLength) / PAGE_BYTES));
  };

  return (chunk) => {
    reserve(inputsAt);
    const settings = settingValues(layout.settings, chunk.settings).flatMap((value) => Array(lanes).fill(value));
    new View(memory.buffer, firstFreeByte).set(settings);
    return runInTiles(chunk, layout.group, (stride) => {
      const strideBytes = stride * View.BYTES_PER_ELEMENT;
      const outputsAt = inputsAt + chunk.inputs.length * strideBytes;
      reserve(outputsAt + chunk.outputs * strideBytes);
      return {
        inputs: new View(memory.buffer, inputsAt),
        outputs: new View(memory.buffer, outputsAt),
        call: () => run(strideBytes, firstFreeByte, inputsAt, outputsAt),
      };
    });
  };
}
