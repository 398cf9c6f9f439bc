// A plain gpu.js kernel, read from kernel.txt. Arguments: FROM TO ROWS STEPS STEP OUTPUT MODE
import { readFileSync, writeFileSync } from 'node:fs';
import gpuJs from 'gpu.js';

const [from, to, rows, steps, step] = process.argv.slice(2, 7).map(Number);
const [output, mode] = process.argv.slice(7);
if (mode === 'webgpu') {
  const { create, globals } = await import('webgpu');
  Object.assign(globalThis, globals);
  globalThis.navigator ??= {};
  navigator.gpu = create([]);
}
const settings = { output: [rows], loopMaxIterations: steps + 1, dynamicOutput: true, dynamicArguments: true };
const kernel = new gpuJs.GPU({ mode }).createKernel(readFileSync('kernel.txt', 'utf8'), settings);
const values = Float32Array.from({ length: rows }, (_, row) => from + ((to - from) * row) / (rows - 1));

// Small calls first, so that the timed one runs optimised code.
kernel.setOutput([256]);
for (let call = 0; call < 4; call++) await kernel(values.subarray(0, 256), step);
kernel.setOutput([rows]);
const started = performance.now();
const finals = await kernel(values, step);
console.log((performance.now() - started) / 1000);
if (kernel.kernel.constructor.mode !== mode) throw new Error(`gpu.js ran in ${kernel.kernel.constructor.mode} mode`);
writeFileSync(output, Float64Array.from(finals.flatMap((row) => [...row])));
process.exit();
