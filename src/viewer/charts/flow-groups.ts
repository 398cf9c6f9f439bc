export interface Route {
  from: string;
  to: string;
}

/**
 * States in groups, such as two cities, that are joined only by flows that go both ways. Each lists its states from
 * its first along the flows, for as long as that can be done, and then the rest.
 */
export function flowGroups(
  states: readonly string[],
  routes: readonly Route[],
): { states: string[]; chain: string[] }[] {
  const leadsTo = (from: string, to: string): boolean => routes.some((one) => one.from === from && one.to === to);
  const groups = new Map(states.map((name) => [name, [name]]));
  const groupOf = (name: string): string[] => groups.get(name) as string[];
  function join({ from, to }: Route): void {
    const both = states.filter((name) => groupOf(from).includes(name) || groupOf(to).includes(name));
    for (const name of both) groups.set(name, both);
  }
  for (const route of routes) if (!leadsTo(route.to, route.from)) join(route);
  for (const route of routes) if (groupOf(route.from).length === 1 || groupOf(route.to).length === 1) join(route);

  return [...new Set(groups.values())].map((members) => {
    const chainFrom = (first: string): string[] => {
      const chain = [first];
      for (const last of chain)
        chain.push(...members.filter((one) => leadsTo(last, one) && !chain.includes(one)).slice(0, 1));
      return chain;
    };
    const chain = members.map(chainFrom).reduce((best, one) => (one.length > best.length + 1 ? one : best));
    return { states: [...new Set([...chain, ...members])], chain };
  });
}
