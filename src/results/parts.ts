import type { Computation, Part } from './metadata.ts';

type Mixture = Pick<Computation, 'device' | 'parts'>;

/** Neighbours from one device become one part. */
function joinParts(parts: readonly Part[]): Part[] {
  const joined: Part[] = [];
  for (const part of parts.filter(({ start, end }) => end > start)) {
    const last = joined.at(-1);
    if (last?.backend === part.backend && last.device === part.device) last.end = part.end;
    else joined.push({ ...part });
  }
  return joined;
}

/** The metadata and the warning for a table whose rows come from more than one device. */
export function describeMixture(all: readonly Part[]): { mixture?: Mixture; warnings: string[] } {
  const parts = joinParts(all);
  if (parts.length < 2) return { warnings: [] };
  const distinct = (texts: string[]): string[] => [...new Set(texts)];
  const places = distinct(parts.map(({ backend, device }) => `${backend} on ${device}`)).join('; ');
  return {
    mixture: { device: distinct(parts.map(({ device }) => device)).join('; '), parts },
    warnings: [`The rows come from more than one device (${places}), so last digits may differ from a single run's.`],
  };
}
