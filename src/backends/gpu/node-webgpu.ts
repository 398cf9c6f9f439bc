import { existsSync, readdirSync } from 'node:fs';
import { InputError, messageOf, RunError } from '../../model/errors.ts';
import { atOption } from '../../model/option-names.ts';
import { orUndefined } from '../../model/or-undefined.ts';
import { host } from '../host.ts';
import { type Adapter, describeAdapter, HIGH_PERFORMANCE } from './adapter.ts';
import { NO_ADAPTER, NO_VULKAN_LOADER, whyDawnFails } from './diagnose.ts';

const scope = globalThis as { navigator?: { gpu?: GPU } };

/** Dawn, the WebGPU of Chrome, for each adapter asked for. They are kept, since collecting one while its objects live is a crash. */
const instances = new Map<string, GPU>();
let users = 0;

const LINUX_DEVICES = ['/dev/dri', '/dev/nvidiactl', '/dev/dxg', '/dev/mali0'];

/** False where there is plainly none. That saves starting Dawn, which is slow and prints warnings of its own. */
export function mayHaveGpu(): boolean {
  return scope.navigator?.gpu !== undefined || host.system !== 'linux' || LINUX_DEVICES.some(existsSync);
}

function mayHaveSoftwareAdapter(): boolean {
  const named = ['VK_ICD_FILENAMES', 'VK_DRIVER_FILES', 'VK_ADD_DRIVER_FILES'].some((name) => process.env[name]);
  const folders = ['/etc', '/usr/share', '/usr/local/share'].map((root) => `${root}/vulkan/icd.d`);
  return named || folders.some((folder) => existsSync(folder) && readdirSync(folder).length > 0);
}

/** With an empty `name`, a `navigator.gpu` that the caller has set up is used as it is. */
async function webGpuFor(name: string): Promise<GPU> {
  if (instances.size === 0 && scope.navigator?.gpu) instances.set('', scope.navigator.gpu);
  if (!instances.has(name)) {
    const { create, globals } = await import('webgpu').catch((error) => {
      throw new RunError(whyDawnFails(messageOf(error), host.system));
    });
    Object.assign(globalThis, globals);
    if (!instances.has(name)) instances.set(name, create(name ? [`adapter=${name}`] : []));
  }
  return instances.get(name) as GPU;
}

async function noAdapter(): Promise<RunError> {
  const { default: koffi } = await import('koffi');
  const lacksLoader = host.system === 'linux' && !orUndefined(() => koffi.load('libvulkan.so.1'));
  return new RunError(lacksLoader ? NO_VULKAN_LOADER : NO_ADAPTER);
}

/** The names of all adapters. WebGPU has no such list, but Dawn gives one when it is asked for a name that none has. */
export async function listAdapters(): Promise<string[]> {
  if (!mayHaveGpu() && !mayHaveSoftwareAdapter()) return [];
  const said = await (await webGpuFor('(none)')).requestAdapter(HIGH_PERFORMANCE).then(() => '', messageOf);
  return [...said.matchAll(/name: '(.*)'$/gm)].map(([, name]) => name);
}

export const gpuAskedFor = (option?: string): string | undefined => option || process.env.EPISWEEP_GPU || undefined;

/** `asked` is a position in `names`, from 1, or part of one of them. Dawn takes the first adapter that holds a name. */
export function chooseAdapter(names: readonly string[], asked: string): string {
  const byName = (): number => names.findIndex((name) => name.toLowerCase().includes(asked.toLowerCase()));
  const index = /^\d\d?$/.test(asked) ? Number(asked) - 1 : byName();
  const name = names[index];
  if (name === undefined) {
    const listed = names.map((one, i) => `${i + 1} (${one})`).join(', ') || 'none';
    throw new InputError(`there is no adapter "${asked}". This machine has ${listed}.`, atOption('gpu'));
  }
  const first = names.findIndex((one) => one.includes(name));
  if (first === index) return name;
  const reason = `WebGPU chooses by name, so it cannot tell adapter ${index + 1} from ${first + 1}.`;
  throw new InputError(
    `${reason} Hide the other from this process, as Slurm's ConstrainDevices does.`,
    atOption('gpu'),
  );
}

async function request(option?: string): Promise<[GPU, Adapter]> {
  const asked = gpuAskedFor(option);
  if (!asked && !mayHaveGpu() && !mayHaveSoftwareAdapter()) throw new RunError(NO_ADAPTER);
  const gpu = await webGpuFor(asked ? chooseAdapter(await listAdapters(), asked) : '');
  const adapter = await gpu.requestAdapter(HIGH_PERFORMANCE);
  if (!adapter) throw await noAdapter();
  return [gpu, describeAdapter(adapter)];
}

/** The adapter that the option or the environment asks for, or else the most powerful. */
export const findAdapter = async (option?: string): Promise<Adapter> => (await request(option))[1];

/** Gives Node a `navigator.gpu` with that adapter behind it. `release` it when done: a live device keeps Node from exiting. */
export async function holdDevice(option?: string): Promise<{ adapter: Adapter; release(): Promise<void> }> {
  const [[gpu, adapter], { destroyContext }] = await Promise.all([request(option), import('./gpu-js.ts')]);
  scope.navigator ??= {};
  if (scope.navigator.gpu !== gpu) {
    if (users > 0) throw new RunError('gpu.js drives one adapter at a time, and this process is using another');
    scope.navigator.gpu = gpu;
  }
  users++;
  return { adapter, release: async () => (--users === 0 ? destroyContext() : undefined) };
}
