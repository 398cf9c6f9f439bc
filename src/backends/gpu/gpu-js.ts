import * as gpuJs from 'gpu.js';
import { DISPATCH_ARGUMENTS } from '../../../kernels/targets/wgsl.ts';
import { ROUNDED_FUNCTIONS } from '../../../kernels/targets/wgsl-rounding.ts';
import { HIGH_PERFORMANCE } from './adapter.ts';

/**
 * All that episweep takes from the inside of gpu.js 2.24.1, which is why that version is pinned. Its own kernels
 * return at most four numbers, and its translator has no way to reach a float's bits; so this kernel brings its own
 * shader body and result width, and gpu.js does the rest: device, pipeline, buffers, dispatch and read-back.
 */
interface Internals {
  WebGPUKernel: new (source: string, settings: object) => BaseKernel;
  WebGPUContext: { acquire(): Promise<Context>; destroy(): Promise<void> };
}

interface BaseKernel {
  translatedBody: string;
  translatedFunctions: string;
  componentCount: number;
  compiledSource: string;
  setOutput(output: [number]): void;
  run(...args: (Float32Array | number)[]): Promise<object>;
  readBufferResult(handle: object): Promise<Float32Array>;
  destroy(): void;
}

export interface Context {
  adapter: GPUAdapter;
  device: GPUDevice;
  isLost: boolean;
}

const { WebGPUKernel, WebGPUContext } = ((gpuJs as { default?: unknown }).default ?? gpuJs) as unknown as Internals;

/** gpu.js asks for an adapter with no options, at once, and a laptop would then give its weaker GPU. */
export function acquireContext(): Promise<Context> {
  const { gpu } = navigator;
  const { requestAdapter } = gpu;
  gpu.requestAdapter = () => requestAdapter.call(gpu, HIGH_PERFORMANCE);
  try {
    return WebGPUContext.acquire();
  } finally {
    gpu.requestAdapter = requestAdapter;
  }
}

export const destroyContext = (): Promise<void> => WebGPUContext.destroy();

export class WideKernel extends WebGPUKernel {
  private handle?: object;

  constructor(
    private readonly body: string,
    settingCount: number,
  ) {
    const scalars = [...DISPATCH_ARGUMENTS, ...Array.from({ length: settingCount }, (_, i) => `setting${i}`)];
    super(`function (inputs, ${scalars.join(', ')}) {}`, {
      argumentTypes: ['Array', ...scalars.map(() => 'Float')],
      output: [1],
      dynamicOutput: true,
      dynamicArguments: true,
      // The result then stays on the device, and the next dispatch finds it there.
      pipeline: true,
    });
  }

  /** Called by gpu.js in place of its translation from JavaScript. */
  translateSource(): void {
    this.translatedBody = this.body;
    this.translatedFunctions = ROUNDED_FUNCTIONS;
  }

  /** Called by gpu.js, whose own version makes an object for each row. */
  _shapeOutput(data: Float32Array): Float32Array {
    return data;
  }

  async dispatch(rows: number, floatsPerRow: number, inputs: Float32Array, scalars: number[]): Promise<void> {
    this.componentCount = floatsPerRow;
    this.setOutput([rows]);
    this.handle = await this.run(inputs, ...scalars);
    // The kernel's own hold keeps the buffer alive.
    (this.handle as { delete(): void }).delete();
  }

  /** The first `count` floats of the result. The copy is queued at once, so a later dispatch cannot disturb it. */
  read(count: number): Promise<Float32Array> {
    return this.readBufferResult({ ...this.handle, output: [count], componentCount: 1 });
  }
}
