import { derivative } from '../../../../kernels/expression/derivative.ts';
import {
  add,
  asNumber,
  constant,
  div,
  type Expr,
  mul,
  ONE,
  variable,
  ZERO,
} from '../../../../kernels/expression/graph.ts';
import { variablesOf } from '../../../../kernels/expression/traverse.ts';
import { quote } from '../../expression/tokenize.ts';
import { suggest } from '../../suggest.ts';
import { isSet, listed, mathOf, numberOf, type Remark, required } from './components.ts';
import { type Formulas, formulasOf } from './mathml.ts';
import { type Naming, namingOf } from './names.ts';
import { participantsOf, readReactions } from './reactions.ts';
import { refuse, type XmlElement } from './xml.ts';

/** A formula over the names of quantities and `t`, and the element to blame for it. */
export interface Sourced {
  value: Expr;
  source: XmlElement;
}

/** Anything that has a value: a compartment, species, parameter, stoichiometry or the rate of a reaction. */
export interface Quantity {
  name: string;
  source: XmlElement;
  /** At the start. The names in it stand for their own values then. */
  start?: Sourced;
  /** At all times. */
  rule?: Sourced;
  rate?: Sourced;
  isSetByEvent?: boolean;
  /** Of a species that is a concentration: its compartment. */
  size?: Expr;
  /** Of such a species in a compartment that changes: the quantity that is integrated in its place. */
  amount?: Quantity;
}

export interface Network {
  quantities: Map<string, Quantity>;
  formulas: Formulas;
  naming: Naming;
  /** What a rule or an assignment sets. */
  targetOf(element: XmlElement): Quantity;
  /** Gives the quantities that stand for `rateOf` their formulas, once all else has been read. */
  finish(): void;
}

/** How the parts of a model find and add quantities. */
export interface QuantityReaders extends Pick<Network, 'quantities' | 'naming'> {
  declare(name: string, source: XmlElement): Quantity;
  /** Refuses an id that is unknown, or not of that kind of element. */
  withId(id: string, source: XmlElement, kind?: string): Quantity;
  formulaIn(source: XmlElement | undefined, hiding?: Map<string, Expr>): Sourced | undefined;
  /** Takes its start from its attributes. */
  readValue(quantity: Quantity): void;
}

/** The quantities of a model, with its reactions and rules turned into their formulas. */
export function readNetwork(model: XmlElement, isReadable: boolean, warn: Remark): Network {
  const reactions = listed(model, 'Reactions');
  const declared = [
    ...['Compartments', 'Species', 'Parameters'].flatMap((list) => listed(model, list)),
    ...reactions,
    ...reactions.flatMap(participantsOf).filter(({ attributes }) => attributes.has('id')),
  ];
  const naming = namingOf(declared, isReadable);
  const quantities = new Map<string, Quantity>();
  const declare = (name: string, source: XmlElement): Quantity => {
    quantities.set(name, { name, source });
    return quantities.get(name) as Quantity;
  };
  for (const element of declared) declare(naming.byId.get(required(element, 'id')) as string, element);

  function withId(id: string, source: XmlElement, kind?: string): Quantity {
    const found = quantities.get(naming.byId.get(id) ?? '');
    if (found && (kind ?? found.source.name) === found.source.name) return found;
    return refuse(source, `the model has no ${kind ?? 'quantity'} ${quote(id)}.${suggest(id, naming.byId.keys())}`);
  }

  function targetOf(element: XmlElement): Quantity {
    const target = withId(required(element, element.name === 'initialAssignment' ? 'symbol' : 'variable'), element);
    if (target.rule || target.source.name === 'reaction')
      refuse(element, `"${target.name}" already follows a formula, so it cannot be set here.`);
    return target;
  }

  const slopes = new Map<string, Quantity>();
  function rateOf(expr: Expr, source: XmlElement): Expr {
    const terms = [...variablesOf([expr])].map((name) => {
      const [partial] = derivative([asNumber(expr)], name);
      if (name === 't') return partial;
      if (!slopes.has(name)) slopes.set(name, declare(naming.fresh(`d${name}_dt`), source));
      return mul(partial, variable((slopes.get(name) as Quantity).name));
    });
    return add(...terms);
  }
  const formulas = formulasOf(model, (id, source) => variable(withId(id, source).name), rateOf);

  function formulaIn(source: XmlElement | undefined, hiding?: Map<string, Expr>): Sourced | undefined {
    const math = mathOf(source);
    return math && source && { value: asNumber(formulas.read(math, hiding)), source };
  }

  function readValue(quantity: Quantity): void {
    const { source } = quantity;
    const given = (attribute: string, convert = (value: Expr): Expr => value): Sourced | undefined => {
      const number = numberOf(source, attribute);
      return number === undefined ? undefined : { value: convert(constant(number)), source };
    };
    if (source.name !== 'species') {
      quantity.start = given('value') ?? given('size') ?? given('stoichiometry');
      return;
    }
    const compartment = withId(required(source, 'compartment'), source, 'compartment');
    const isPoint =
      numberOf(compartment.source, 'spatialDimensions') === 0 && !compartment.source.attributes.has('size');
    const size = isPoint ? ONE : variable(compartment.name);
    const isAmount = size === ONE || isSet(source, 'hasOnlySubstanceUnits');
    quantity.size = isAmount ? undefined : size;
    quantity.start =
      given('initialAmount', (amount) => (isAmount ? amount : div(amount, size))) ??
      given('initialConcentration', (concentration) => (isAmount ? mul(concentration, size) : concentration));
  }

  function readRules(): void {
    const assigned = new Set<Quantity>();
    for (const element of [...listed(model, 'InitialAssignments'), ...listed(model, 'Rules')]) {
      const formula = formulaIn(element);
      if (!formula) continue;
      const target = targetOf(element);
      const role = element.name === 'rateRule' ? 'rate' : element.name === 'assignmentRule' ? 'rule' : 'start';
      if (target.rate || (role !== 'rate' && assigned.has(target))) refuse(element, `"${target.name}" is set twice.`);
      assigned.add(target);
      target[role] = formula;
    }
    for (const assignment of listed(model, 'Events').flatMap((event) => listed(event, 'EventAssignments'))) {
      if (mathOf(assignment)) targetOf(assignment).isSetByEvent = true;
    }
  }

  function canChange(expr: Expr): boolean {
    const names = variablesOf([expr]);
    for (const name of names) {
      const { rule, rate, isSetByEvent, source } = quantities.get(name) ?? {};
      if (!source || rate || isSetByEvent || fluxes.has(quantities.get(name) as Quantity) || isSlope(source))
        return true;
      for (const used of variablesOf(rule ? [rule.value] : [])) names.add(used);
    }
    return false;
  }

  /** It is the amount that stays when a compartment grows, or jumps. */
  function holdAsAmount(species: Quantity, size: Expr): void {
    const { source, start, isSetByEvent } = species;
    species.amount = Object.assign(declare(naming.fresh(`${species.name}_amount`), source), { isSetByEvent });
    const isAmountGiven = start?.value.op === 'div' && start.value.args[1] === size;
    species.amount.start = start && { ...start, value: isAmountGiven ? start.value.args[0] : mul(start.value, size) };
    species.rule = { value: div(variable(species.amount.name), size), source };
  }

  for (const quantity of quantities.values()) readValue(quantity);
  readRules();
  const fluxes = readReactions(model, { quantities, naming, declare, withId, formulaIn, readValue }, warn);
  const diluted = [...quantities.values()].filter(({ size, rule, rate }) => size && !rule && !rate && canChange(size));
  for (const species of diluted) holdAsAmount(species, species.size as Expr);
  for (const [species, flux] of fluxes) {
    const { source, amount, size = ONE } = species;
    const factor = source.attributes.get('conversionFactor') ?? model.attributes.get('conversionFactor');
    const made = mul(factor ? variable(withId(factor, source).name) : ONE, flux);
    if (made !== ZERO) (amount ?? species).rate = { value: amount ? made : div(made, size), source };
  }

  return {
    quantities,
    formulas,
    naming,
    targetOf: (element) => withId(required(element, 'variable'), element),
    finish() {
      for (const [name, slope] of slopes) {
        const { rate, rule, source } = quantities.get(name) as Quantity;
        // Otherwise the rate of a rate could call for its own rate, without end.
        if (isSlope(source)) refuse(slope.source, 'rateOf() of a rateOf() is not supported.');
        slope.rule = { value: rate?.value ?? (rule ? rateOf(rule.value, slope.source) : ZERO), source: slope.source };
      }
    },
  };
}

/** A quantity that stands for `rateOf` comes from the call. */
const isSlope = ({ name }: XmlElement): boolean => name === 'csymbol' || name === 'ci';
