import type { AboutDocument, SweepDocument } from '../../document/sweep-document.ts';
import { listed } from './components.ts';
import type { Quantity } from './quantities.ts';
import { childNamed, childrenOf, textIn, type XmlElement } from './xml.ts';

const PREFIXES = new Map([
  [1e3, 'k'],
  [1, ''],
  [0.1, 'd'],
  [0.01, 'c'],
  [1e-3, 'm'],
  [1e-6, 'µ'],
  [1e-9, 'n'],
  [1e-12, 'p'],
  [1e-15, 'f'],
]);
const SYMBOLS = new Map([
  ['mole', 'mol'],
  ['litre', 'L'],
  ['metre', 'm'],
  ['gram', 'g'],
  ['second', 's'],
]);
const SECONDS = new Map([
  [60, 'min'],
  [3600, 'h'],
  [86400, 'day'],
  [604800, 'week'],
  [31536000, 'year'],
  [31557600, 'year'],
]);
/** The units that Level 2 has by default, which many files leave in place without meaning them. */
const DEFAULTS = ['substance', 'length', 'area', 'volume', 'time'];
const LONGEST_NOTES = 1000;

/** A product of powers of named units. */
type Unit = [symbol: string, power: number][];

function factorOf({ attributes }: XmlElement): Unit {
  const number = (key: string, usual: number): number => Number(attributes.get(key) ?? usual);
  const kind = attributes.get('kind') ?? '';
  const scale = Number((number('multiplier', 1) * 10 ** number('scale', 0)).toPrecision(12));
  if (kind === 'dimensionless' && scale === 1) return [];
  const prefixed = SYMBOLS.has(kind) && PREFIXES.has(scale) ? `${PREFIXES.get(scale)}${SYMBOLS.get(kind)}` : undefined;
  const plain = scale === 1 ? kind : `(${scale} ${SYMBOLS.get(kind) ?? kind})`;
  return [[(kind === 'second' ? SECONDS.get(scale) : undefined) ?? prefixed ?? plain, number('exponent', 1)]];
}

function unitText(unit: Unit): string {
  const side = (sign: number): string[] =>
    unit
      .filter(([, power]) => sign * power > 0)
      .map(([symbol, power]) => (sign * power === 1 ? symbol : `${symbol}^${sign * power}`));
  const [above, below] = [side(1).join(' ') || '1', side(-1)];
  return below.length === 0 ? above : `${above}/${below.length > 1 ? `(${below.join(' ')})` : below[0]}`;
}

const resourcesIn = (element: XmlElement): string[] => [
  ...[...element.attributes].filter(([key]) => key.endsWith(':resource')).map(([, address]) => address),
  ...childrenOf(element).flatMap(resourcesIn),
];

/** What a model says of itself and of its quantities, none of which changes a result. */
export function describeModel(
  model: XmlElement,
  quantities: Quantity[],
): Pick<SweepDocument, 'name' | 'description' | 'source'> & { about: Record<string, AboutDocument> } {
  const definitions = new Map(
    listed(model, 'UnitDefinitions').map((one) => [one.attributes.get('id'), listed(one, 'Units').flatMap(factorOf)]),
  );
  const compartments = new Map(listed(model, 'Compartments').map((one) => [one.attributes.get('id'), one]));
  function unitNamed(own: string | undefined, role?: string): Unit | undefined {
    const id = own ?? (role && (model.attributes.get(`${role}Units`) ?? role));
    if (!id || definitions.has(id) || DEFAULTS.includes(id)) return definitions.get(id);
    return id === 'dimensionless' ? [] : [[SYMBOLS.get(id) ?? id, 1]];
  }
  const sizeUnit = (compartment?: XmlElement): Unit | undefined =>
    unitNamed(
      compartment?.attributes.get('units'),
      DEFAULTS[Number(compartment?.attributes.get('spatialDimensions') ?? 3) || -1],
    );

  function unitOf({ source, size }: Quantity): Unit | undefined {
    if (source.name === 'compartment') return sizeUnit(source);
    if (source.name !== 'species') return unitNamed(source.attributes.get('units'));
    const substance = unitNamed(source.attributes.get('substanceUnits'), 'substance');
    const per = size ? sizeUnit(compartments.get(source.attributes.get('compartment'))) : [];
    return substance && per && [...substance, ...per.map(([symbol, power]): Unit[0] => [symbol, -power])];
  }

  const about = quantities.flatMap((quantity) => {
    const [name, unit] = [quantity.source.attributes.get('name'), unitOf(quantity)];
    const entry = {
      label: name && name !== quantity.name ? name : undefined,
      unit: unit?.length ? unitText(unit) : undefined,
    };
    return entry.label || entry.unit ? [[quantity.name, entry]] : [];
  });
  const notes = childNamed(model, 'notes');
  const [text, time] = [notes ? textIn(notes) : '', unitNamed(undefined, 'time')];
  const summary = text.length > LONGEST_NOTES ? `${text.slice(0, text.lastIndexOf(' ', LONGEST_NOTES))} ...` : text;
  const statements = childrenOf(childNamed(childNamed(model, 'annotation'), 'RDF')).flatMap(childrenOf);
  const cited = ['isDescribedBy', 'is'].flatMap((relation) =>
    statements
      .filter(({ name, namespace }) => name === relation && (name !== 'is' || namespace.includes('model-qualifiers')))
      .flatMap(resourcesIn),
  );
  return {
    name: model.attributes.get('name') || model.attributes.get('id') || undefined,
    description:
      [summary, time?.length ? `The unit of time is 1 ${unitText(time)}.` : ''].join(' ').trim() || undefined,
    source: [...new Set(cited)].join(' ').trim() || undefined,
    about: Object.fromEntries(about),
  };
}
