import { populationsOf } from '../../epidemic/populations.ts';
import { namesCovered } from '../../model/dimensions/expand-section.ts';
import { NO_LAYOUT } from '../../model/dimensions/layout.ts';
import type { Model } from '../../model/model.ts';

/**
 * The infected states in groups that can be added up, each with a name: hosts apart from vectors, and both from germs.
 * The name is `infected` for the first group whose population has uninfected members too, or else for the first.
 */
export function infectedGroups(model: Model): { name: string; states: string[] }[] {
  const { states, infected, layout = NO_LAYOUT } = model;
  const indexed = [...layout.shapes.keys()].map((name) => ({
    name,
    elements: namesCovered(name, layout, { file: '' }),
  }));
  let populations = populationsOf({ model, states }).map((members) => members.map((i) => states[i]));
  // The elements of one state are of one kind, though nobody may move between regions or ages.
  for (const { elements } of indexed) {
    const joined = populations.filter((members) => members.some((name) => elements.includes(name)));
    populations = [joined.flat(), ...populations.filter((members) => !joined.includes(members))];
  }
  const groups = [
    ...new Set(infected.map((name) => populations.find((members) => members.includes(name)) as string[])),
  ];
  const hosts = groups.find((members) => members.some((name) => !infected.includes(name))) ?? groups[0];
  const stemOf = (state: string): string => indexed.find(({ elements }) => elements.includes(state))?.name ?? state;
  return groups.map((members) => {
    const own = infected.filter((name) => members.includes(name));
    const isMain = hosts === members;
    return { name: isMain ? 'infected' : [...new Set(own.map(stemOf))].join('_'), states: own };
  });
}
