import { baseValues } from '../../../model/bind.ts';
import { namesCovered } from '../../../model/dimensions/expand-section.ts';
import { type Dimension, NO_LAYOUT } from '../../../model/dimensions/layout.ts';
import type { IndexedValue } from '../../../model/document/sweep-document.ts';
import { type Notation, symbolNotation } from '../../../model/formulas/layout.ts';
import type { Study } from '../../../model/study.ts';
import {
  nameOf,
  numeral,
  type Phrase,
  paragraph,
  phrase,
  type ReportBlock,
  type SymbolTable,
  table,
  valuesOf,
} from './blocks.ts';
import { equationsOf } from './describe-model.ts';

/** An indexed name with more elements than the first takes one row of a table. Up to the second, its values follow. */
const [MOST_ROWS, MOST_LISTED] = [8, 400];

/** One name, or the elements of an indexed name. */
interface Row {
  name: string;
  symbol: Notation;
  members: string[];
  shape?: readonly Dimension[];
}

const isPlain = ({ name, symbol }: Row): boolean => symbol.kind === 'symbol' && symbol.symbol.base === name;

/** The parameters and the initial values, with the labels and units of `about`. */
export function describeValues(study: Study, symbols: SymbolTable): ReportBlock {
  const { model, document, about } = study;
  const values = baseValues(model);
  const numbersOf = ({ members }: Row): number[] => members.map((name) => values.get(name) as number);
  const differ = (row: Row): boolean => new Set(numbersOf(row)).size > 1;

  function describeValue(row: Row): Phrase {
    const numbers = numbersOf(row).sort((a, b) => a - b);
    const [least, most] = [numbers[0], numbers[numbers.length - 1]].map((value) => numeral(value, 8));
    if (numbers.length > 1)
      return differ(row) ? phrase`${`${numbers.length}`} values, ${least} to ${most}` : phrase`${least} for all`;
    // A date, or a number such as 1/7, says more as it was typed.
    const typed = `${document.parameters?.[row.name] ?? ''}`;
    return /^[\d.\s()]+[-+*/][-+*/\d.\s()]{1,20}$/.test(typed) ? phrase`${least} (${typed})` : [least];
  }

  function listValues(row: Row): ReportBlock {
    const { symbol, members, shape = [] } = row;
    const numbers = numbersOf(row);
    if (shape.length !== 2)
      return paragraph`${valuesOf(
        members.map((name, k) => [name, numbers[k]]),
        symbols,
      )}`;
    const [down, across] = shape.map(({ labels }) => labels);
    const rows = down.map((label, i) => [[label], ...across.map((_, j) => [numeral(numbers[i * across.length + j])])]);
    return { kind: 'table', header: [[symbol], ...across.map((label) => [label])], rows, isGrid: true };
  }

  function tableOf(rows: Row[], first: string, value?: string): ReportBlock[] {
    const shared = (row: Row, part: 'label' | 'unit'): string =>
      [...new Set(row.members.flatMap((name) => about.get(name)?.[part] ?? []))].join('; ');
    return table(
      [first, 'Name', 'Meaning', value ?? '', 'Unit'],
      rows.map((row) => [
        row.symbol,
        rows.every(isPlain) ? '' : row.name,
        shared(row, 'label'),
        value && describeValue(row),
        shared(row, 'unit'),
      ]),
    );
  }

  function describe(
    names: readonly string[],
    section: Record<string, IndexedValue>,
    titles: [string, string, string],
  ): ReportBlock[] {
    const rows = rowsOf(names, study, symbols);
    const large = rows.filter((row) => differ(row) && row.members.length <= MOST_LISTED);
    // Not 1/7 or 1e5, which the table gives well enough.
    const hasNames = (value: IndexedValue): boolean =>
      typeof value === 'object' ? Object.values(value).some(hasNames) : /(?<![\d.])\p{L}/u.test(`${value}`);
    const derived = Object.fromEntries(Object.entries(section).filter(([, value]) => hasNames(value)));
    const formulas = equationsOf(derived, study, symbols);
    return [
      ...tableOf(rows, titles[0], titles[1]),
      ...large.map(listValues),
      ...(formulas.length > 0 ? [paragraph`${titles[2]}`, { kind: 'equations', rows: formulas } as const] : []),
    ];
  }

  const labelled = [...model.definitions.keys()].filter((name) => about.get(name)?.label ?? about.get(name)?.unit);
  const blocks = [
    ...describe(inFileOrder(document.parameters ?? {}, study), document.parameters ?? {}, [
      'Parameter',
      'Value',
      'These parameters are given by formulas:',
    ]),
    ...describe(model.states, document.states ?? {}, ['State', 'Initial value', 'At the start,']),
    ...tableOf(rowsOf(labelled, study, symbols), 'Quantity'),
  ];
  return { kind: 'section', title: 'Parameters and states', blocks };
}

const inFileOrder = (section: object, { model, place }: Study): string[] => [
  ...new Set(Object.keys(section).flatMap((key) => namesCovered(key, model.layout ?? NO_LAYOUT, place))),
];

function rowsOf(names: readonly string[], { model, place }: Study, symbols: SymbolTable): Row[] {
  const layout = model.layout ?? NO_LAYOUT;
  const families = new Map<string, Row>();
  for (const [family, shape] of layout.shapes) {
    const members = namesCovered(family, layout, place);
    if (members.length <= MOST_ROWS) continue;
    const name = `${family}[${shape.map((dimension) => dimension.name).join(', ')}]`;
    const row = {
      name,
      symbol: symbolNotation(name, symbols.find(family, [...'ijklmn'].slice(0, shape.length))),
      members,
      shape,
    };
    for (const member of members) families.set(member, row);
  }
  return [
    ...new Set(names.map((name) => families.get(name) ?? { name, symbol: nameOf(name, symbols), members: [name] })),
  ];
}
