export const STABILITIES = ['stable', 'unstable', 'non-hyperbolic'] as const;

/** A part of a branch with one stability, along which the parameter runs one way. */
export interface Stretch {
  from: number;
  to: number;
  stability: (typeof STABILITIES)[number];
}

export function stretchesOf(
  rows: readonly { value: number; stability: Stretch['stability']; turns?: boolean }[],
): Stretch[] {
  const stretches: Stretch[] = [];
  for (let i = 1; i < rows.length; i++) {
    const [start, end] = [rows[i - 1], rows[i]];
    const stability = end.stability === 'non-hyperbolic' ? start.stability : end.stability;
    const last = stretches.at(-1);
    if (last?.stability === stability && !start.turns) last.to = end.value;
    else stretches.push({ from: start.value, to: end.value, stability });
  }
  return stretches;
}
