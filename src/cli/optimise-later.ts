import { setFlagsFromString } from 'node:v8';

/** Bytes of bytecode that a function runs between two looks at whether to optimise it: Node 20's own, and ours. */
const [USUAL_BUDGET, LONGER_BUDGET] = [67_584, 600_000];

/**
 * For a short job that runs hundreds of functions. Node 20 would spend more time optimising them than running them,
 * and later versions have a cheaper compiler for that. The flag is put back, because V8 discards all compiled code
 * that was saved under other flags.
 */
export async function optimisingLater<Result>(work: () => Promise<Result>): Promise<Result> {
  if (!process.versions.node.startsWith('20.')) return work();
  setFlagsFromString(`--interrupt-budget=${LONGER_BUDGET}`);
  try {
    return await work();
  } finally {
    setFlagsFromString(`--interrupt-budget=${USUAL_BUDGET}`);
  }
}
