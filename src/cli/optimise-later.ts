import { setFlagsFromString } from 'node:v8';

/** Node 20's own value and ours: the bytecode that a function runs before it is optimised, and that is inlined into it. */
const FLAGS = {
  'interrupt-budget': [67_584, 400_000],
  'max-inlined-bytecode-size-cumulative': [920, 120],
};

function setFlags(choice: number): void {
  for (const [name, values] of Object.entries(FLAGS)) setFlagsFromString(`--${name}=${values[choice]}`);
}

/**
 * For a short job that runs hundreds of functions. Node 20 would spend more time optimising them than running them,
 * and later versions have a cheaper compiler for that. The flags are put back, because V8 discards all compiled code
 * that was saved under other flags.
 */
export async function optimisingLater<Result>(work: () => Promise<Result>): Promise<Result> {
  if (!process.versions.node.startsWith('20.')) return work();
  setFlags(1);
  try {
    return await work();
  } finally {
    setFlags(0);
  }
}
