export interface Adapter {
  name: string;
  /** It runs shaders on the CPU, so its speed says nothing about a GPU's. */
  isSoftware: boolean;
}

export function describeAdapter(adapter: GPUAdapter): Adapter {
  const { vendor, architecture, device, description, isFallbackAdapter } = adapter.info;
  const words = [vendor, architecture, device, description].filter(Boolean).join(' ');
  const isSoftware =
    isFallbackAdapter ||
    (adapter as { isFallbackAdapter?: boolean }).isFallbackAdapter === true ||
    /swiftshader|llvmpipe|lavapipe|basic render|\bwarp\b|software/i.test(words);
  const name = device.replace(/-+$/, '') || [vendor, architecture].filter(Boolean).join(' ') || 'WebGPU adapter';
  return { name: isSoftware ? `${name} (software adapter, not a GPU)` : name, isSoftware };
}
