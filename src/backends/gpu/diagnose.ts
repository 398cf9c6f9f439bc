export const NO_ADAPTER = 'WebGPU found no adapter; it needs a GPU with a Vulkan, Metal or Direct3D 12 driver';
export const NO_VULKAN_LOADER =
  'WebGPU needs the Vulkan loader, libvulkan.so.1. Install libvulkan1 (Debian, Ubuntu) or vulkan-loader (Fedora, RHEL)';

/** What each system's loader says of Dawn's binary, and the remedy. The first match counts. */
const CAUSES: [system: NodeJS.Platform | undefined, said: RegExp, remedy: string][] = [
  [undefined, /Cannot find package/, 'the webgpu package is missing. Install episweep again'],
  [undefined, /Cannot find module/, 'it is built only for Linux, macOS and Windows, on x86-64 and arm64'],
  ['linux', /GLIBC_|ld-linux/, 'it needs glibc 2.34 or later, as in Debian 12 or Ubuntu 22.04. Use a container of one'],
  ['linux', /GLIBCXX_|CXXABI_/, "it needs GCC 12's libstdc++ or later. Put one on LD_LIBRARY_PATH"],
  ['darwin', /Symbol not found|newer than running OS|Library not loaded/, 'it needs macOS 15 or later. Update macOS'],
  ['win32', /\.node\b/, "it needs the Visual C++ runtime. Install Microsoft's latest Visual C++ Redistributable"],
];

export function whyDawnFails(message: string, system: NodeJS.Platform): string {
  const said = message.split(/\r?\n/)[0];
  const [, , remedy] = CAUSES.find(([where = system, pattern]) => where === system && pattern.test(message)) ?? [];
  return `WebGPU does not load here: ${remedy ? `${remedy} (${said})` : said}`;
}
