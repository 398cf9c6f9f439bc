import { caseFolded } from './spelling.ts';

/** A sentence to append to an error about `word`, naming the closest of `known`; empty when none is close. */
export function suggest(word: string, known: Iterable<string>): string {
  if (word.length > 100) return '';
  let best: string | undefined;
  let bestDistance = Math.min(3, Math.floor((word.length + 1) / 3)) + 1;
  for (const candidate of known) {
    if (Math.abs(candidate.length - word.length) >= bestDistance) continue;
    const distance = editDistance(caseFolded(word), caseFolded(candidate));
    if (distance < bestDistance) [best, bestDistance] = [candidate, distance];
  }
  if (best === undefined) return '';
  return ` Did you mean "${best}"?${best.toLowerCase() === word.toLowerCase() ? ' Case matters.' : ''}`;
}

/** The restricted distance of Damerau (1964): an insertion, deletion, replacement or swap of neighbours is one edit. */
function editDistance(a: string, b: string): number {
  let older: number[] = [];
  let previous = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const current = [i];
    for (let j = 1; j <= b.length; j++) {
      current[j] = Math.min(previous[j] + 1, current[j - 1] + 1, previous[j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1]) {
        current[j] = Math.min(current[j], older[j - 2] + 1);
      }
    }
    [older, previous] = [previous, current];
  }
  return previous[b.length];
}
