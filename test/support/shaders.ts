import { vi } from 'vitest';
import { WideKernel } from '../../src/backends/gpu/gpu-js.ts';

const { translateSource } = WideKernel.prototype;

/** Rewrites every shader from now on, to imitate a faulty driver. */
export function alterShaders(alter: (code: string) => string) {
  return vi.spyOn(WideKernel.prototype, 'translateSource').mockImplementation(function () {
    translateSource.call(this);
    this.translatedBody = alter(this.translatedBody);
    this.translatedFunctions = alter(this.translatedFunctions);
  });
}
