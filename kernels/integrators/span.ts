import { type Expr, variable } from '../expression/graph.ts';

/** Steps come in blocks. Between blocks a kernel can tidy up or stop early, and a GPU can pause. */
export const BLOCK_STEPS = 64;

/** A stretch of time. The last three say how a fixed step covers it, and adaptive methods ignore them. */
export interface Span {
  from: Expr;
  to: Expr;
  step: Expr;
  /** The count of steps comes in two parts, since single precision could not hold it whole. */
  blocks: Expr;
  stepsInLastBlock: Expr;
}

const PARTS = ['from', 'to', 'step', 'blocks', 'stepsInLastBlock'] as const;

/** The names of the settings behind `namedSpan`. */
export const spanSettingNames = (name: string): string[] => PARTS.map((part) => `${name} ${part}`);

/** A span that is given when the kernel runs, so that one kernel serves every step size and end time. */
export function namedSpan(name: string): Span {
  const [from, to, step, blocks, stepsInLastBlock] = spanSettingNames(name).map(variable);
  return { from, to, step, blocks, stepsInLastBlock };
}

/** The fewest equal steps, none longer than `longest`, that cover `length`. Rounding noise does not add one. */
export function stepsToCover(length: number, longest: number): number {
  return Math.max(1, Math.ceil((length / longest) * (1 - 1e-12)));
}

export function spanSettings(name: string, from: number, to: number, steps: number): [string, number][] {
  const blocks = Math.ceil(steps / BLOCK_STEPS);
  const values = [from, to, (to - from) / steps, blocks, steps - (blocks - 1) * BLOCK_STEPS];
  return spanSettingNames(name).map((setting, i) => [setting, values[i]]);
}
