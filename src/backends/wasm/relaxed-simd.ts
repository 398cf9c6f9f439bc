import { setFlagsFromString } from 'node:v8';

let users = 0;

/**
 * Runs `compile` with fused multiply-add switched on, as it is already after Node 20. It is switched off again,
 * because V8 discards all compiled code that was saved under other flags, Node's own included.
 */
export async function withRelaxedSimd<Result>(compile: () => Promise<Result>): Promise<Result> {
  if (!process.versions.node.startsWith('20.')) return compile();
  if (users++ === 0) setFlagsFromString('--experimental-wasm-relaxed-simd');
  try {
    return await compile();
  } finally {
    if (--users === 0) setFlagsFromString('--no-experimental-wasm-relaxed-simd');
  }
}
