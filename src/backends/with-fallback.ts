import type { Kernel } from './kernel.ts';

/**
 * A kernel that hands over to a second when the first fails, and so loses no chunk. It then describes itself as
 * the second, but keeps the lower precision if any of the first's rows were used.
 */
export function withFallback(first: Kernel, loadSecond: (error: unknown) => Promise<Kernel>): Kernel {
  let second: Promise<Kernel> | undefined;
  let firstWasUsed = false;
  const combined: Kernel = {
    ...first,
    async run(chunk) {
      if (!second) {
        try {
          const outputs = await first.run(chunk);
          [firstWasUsed, combined.precision] = [true, first.precision];
          return outputs;
        } catch (error) {
          second ??= loadSecond(error);
        }
      }
      const kernel = await second;
      combined.backend = kernel.backend;
      combined.device = firstWasUsed ? `${first.device}, then ${kernel.device}` : kernel.device;
      combined.precision = firstWasUsed ? first.precision : kernel.precision;
      return kernel.run(chunk);
    },
  };
  return combined;
}
