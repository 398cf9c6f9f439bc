import { add, constant, type Expr, mul, neg, ONE, variable, ZERO } from '../../../../kernels/expression/graph.ts';
import { isSet, listed, numberOf, type Remark, required } from './components.ts';
import type { Quantity, QuantityReaders } from './quantities.ts';
import { childNamed, refuse, type XmlElement } from './xml.ts';

export const participantsOf = (reaction: XmlElement): XmlElement[] => [
  ...listed(reaction, 'Reactants'),
  ...listed(reaction, 'Products'),
];

/** Gives each reaction its rate, and returns the amount of each species that they make in unit time. */
export function readReactions(model: XmlElement, readers: QuantityReaders, warn: Remark): Map<Quantity, Expr> {
  const { quantities, naming, declare, withId, formulaIn, readValue } = readers;
  const reactions = listed(model, 'Reactions');
  const localsOf = (reaction: XmlElement): XmlElement[] =>
    ['Parameters', 'LocalParameters'].flatMap((list) => listed(childNamed(reaction, 'kineticLaw'), list));

  function readRateLaws(): void {
    const uses = new Map<string, number>();
    for (const name of [...quantities.keys(), ...reactions.flatMap(localsOf).map(naming.wishOf)])
      uses.set(name, (uses.get(name) ?? 0) + 1);
    for (const source of reactions) {
      const reaction = withId(required(source, 'id'), source);
      const locals = localsOf(source).map((element): [string, Expr] => {
        const wish = naming.wishOf(element);
        const local = declare(naming.fresh(uses.get(wish) === 1 ? wish : `${reaction.name}_${wish}`), element);
        readValue(local);
        return [required(element, 'id'), variable(local.name)];
      });
      reaction.rule = formulaIn(childNamed(source, 'kineticLaw'), new Map(locals));
      if (!reaction.rule) warn(source, `the reaction "${reaction.name}" has no rate law, so its rate is taken as 0.`);
      reaction.rule ??= { value: ZERO, source };
    }
  }

  function stoichiometryOf(reference: XmlElement): Expr {
    const [id, computed] = [reference.attributes.get('id'), formulaIn(childNamed(reference, 'stoichiometryMath'))];
    const own = id === undefined ? undefined : withId(id, reference);
    if (own && computed) own.rule = computed;
    const isMissing = !reference.attributes.has('stoichiometry') && !computed && !own?.start && !own?.rule;
    // Only Level 2 has a default.
    if (isMissing && model.namespace.includes('level3'))
      warn(reference, 'no stoichiometry is given, so it is taken as 1.');
    if (!own) return computed?.value ?? constant(numberOf(reference, 'stoichiometry') ?? 1);
    own.start ??= { value: ONE, source: reference };
    return variable(own.name);
  }

  function readFluxes(): Map<Quantity, Expr> {
    const fluxes = new Map<Quantity, Expr>();
    for (const reaction of reactions) {
      const rate = variable(withId(required(reaction, 'id'), reaction).name);
      const [net, reactants] = [new Map<Quantity, Expr>(), new Set(listed(reaction, 'Reactants'))];
      for (const reference of participantsOf(reaction)) {
        const [species, count] = [
          withId(required(reference, 'species'), reference, 'species'),
          stoichiometryOf(reference),
        ];
        if (isSet(species.source, 'boundaryCondition')) continue;
        if (species.rule || species.rate || isSet(species.source, 'constant')) {
          refuse(
            reference,
            `"${species.name}" is constant or has a rule, so a reaction cannot change it. Make it a boundary species.`,
          );
        }
        net.set(species, add(net.get(species) ?? ZERO, reactants.has(reference) ? neg(count) : count));
      }
      for (const [species, count] of net) fluxes.set(species, add(fluxes.get(species) ?? ZERO, mul(count, rate)));
    }
    return fluxes;
  }

  readRateLaws();
  return readFluxes();
}
