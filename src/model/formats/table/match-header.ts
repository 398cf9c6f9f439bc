import { elementName, splitKey } from '../../dimensions/layout.ts';
import { withoutZero } from '../../document/plain-keys.ts';
import { caseFolded } from '../../spelling.ts';

/** Finds the parameters and states that a column's header could name: the exact one, or all that differ in case. */
export function headerMatcher(parameters: Iterable<string>, states: Iterable<string>): (header: string) => string[] {
  const stateNames = [...states];
  const exact = new Map([
    ...stateNames.map((state) => [`initial_${state}`, state] as const),
    ...[...parameters, ...stateNames].map((name) => [name, name] as const),
  ]);
  const loose = new Map<string, Set<string>>();
  for (const [header, name] of exact)
    loose.set(caseFolded(header), (loose.get(caseFolded(header)) ?? new Set()).add(name));
  return (header) => {
    const { name, subscripts } = splitKey(withoutZero(header));
    const plain = elementName(name, subscripts);
    const found = exact.get(plain);
    return found ? [found] : [...(loose.get(caseFolded(plain.replace(/\s+/g, '_'))) ?? [])];
  };
}
