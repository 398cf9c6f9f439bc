import { existsSync, readdirSync } from 'node:fs';
import { messageOf, RunError } from '../../model/errors.ts';
import { type Adapter, describeAdapter } from './adapter.ts';

const host = globalThis as { navigator?: { gpu?: GPU } };

/** Dawn, the WebGPU of Chrome. It is made once and kept, since collecting it while its objects live is a crash. */
let dawn: Promise<GPU> | undefined;
let users = 0;

const LINUX_DEVICES = ['/dev/dri', '/dev/nvidiactl', '/dev/dxg', '/dev/mali0'];
const NO_ADAPTER = 'WebGPU found no adapter; it needs a GPU with a Vulkan, Metal or Direct3D 12 driver';

/** False where there is plainly none. That saves starting Dawn, which is slow and prints warnings of its own. */
export function mayHaveGpu(): boolean {
  return host.navigator?.gpu !== undefined || process.platform !== 'linux' || LINUX_DEVICES.some(existsSync);
}

function mayHaveSoftwareAdapter(): boolean {
  const named = ['VK_ICD_FILENAMES', 'VK_DRIVER_FILES', 'VK_ADD_DRIVER_FILES'].some((name) => process.env[name]);
  const folders = ['/etc', '/usr/share', '/usr/local/share'].map((root) => `${root}/vulkan/icd.d`);
  return named || folders.some((folder) => existsSync(folder) && readdirSync(folder).length > 0);
}

async function startDawn(): Promise<GPU> {
  const { create, globals } = await import('webgpu');
  Object.assign(globalThis, globals);
  const gpu = create([]);
  host.navigator ??= {};
  host.navigator.gpu = gpu;
  return gpu;
}

/** Gives Node a `navigator.gpu`, and says what adapter is behind it. */
export async function findAdapter(): Promise<Adapter> {
  if (!mayHaveGpu() && !mayHaveSoftwareAdapter()) throw new RunError(NO_ADAPTER);
  dawn ??= host.navigator?.gpu ? Promise.resolve(host.navigator.gpu) : startDawn();
  const gpu = await dawn.catch((error) => {
    throw new RunError(`WebGPU does not load here: ${messageOf(error).split('\n')[0]}`);
  });
  const adapter = await gpu.requestAdapter();
  if (!adapter) throw new RunError(NO_ADAPTER);
  return describeAdapter(adapter);
}

/** Call the result when done with the device. A live device would keep Node from exiting. */
export function holdDevice(): () => Promise<void> {
  users++;
  return async () => {
    const { destroyContext } = await import('./gpu-js.ts');
    if (--users === 0) await destroyContext();
  };
}
