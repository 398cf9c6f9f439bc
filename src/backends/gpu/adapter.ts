export interface Adapter {
  name: string;
  /** It runs shaders on the CPU, so its speed says nothing about a GPU's. */
  isSoftware: boolean;
  /** Differs between adapters, and between drivers where WebGPU tells their version. */
  identity: string;
}

export const HIGH_PERFORMANCE: GPURequestAdapterOptions = { powerPreference: 'high-performance' };

export function describeAdapter(adapter: GPUAdapter): Adapter {
  const { vendor, architecture, device, description, isFallbackAdapter } = adapter.info;
  const words = [vendor, architecture, device, description].filter(Boolean).join(' ');
  const isSoftware =
    isFallbackAdapter ||
    (adapter as { isFallbackAdapter?: boolean }).isFallbackAdapter === true ||
    /swiftshader|llvmpipe|lavapipe|basic render|\bwarp\b|software/i.test(words);
  const name = device.replace(/-+$/, '') || [vendor, architecture].filter(Boolean).join(' ') || 'WebGPU adapter';
  return { name: isSoftware ? `${name} (software adapter, not a GPU)` : name, isSoftware, identity: words };
}
