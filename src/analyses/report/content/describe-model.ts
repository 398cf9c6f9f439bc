import { isoDate } from '../../../model/dates.ts';
import { expandSection } from '../../../model/dimensions/expand-section.ts';
import { NO_LAYOUT } from '../../../model/dimensions/layout.ts';
import type { EventDocument, IndexedValue, InputDocument } from '../../../model/document/sweep-document.ts';
import { fromPlain, type Tree, textOf } from '../../../model/document/tree.ts';
import { layOutKey } from '../../../model/formulas/layout.ts';
import type { Study } from '../../../model/study.ts';
import {
  type Equation,
  formulaOf,
  listed,
  nameOf,
  paragraph,
  phrase,
  type ReportBlock,
  type SymbolTable,
} from './blocks.ts';

/** The equations as the file has them, so an indexed model takes one line for all its regions. */
export function describeModel(study: Study, symbols: SymbolTable): ReportBlock {
  const { document, model } = study;
  const { equations = {}, define = {}, inputs = {}, events = {} } = document;
  const definitions = equationsOf(define, study, symbols);
  const time = nameOf('t', symbols);
  const blocks: ReportBlock[] = [
    paragraph`The equations are`,
    { kind: 'equations', rows: equationsOf(equations, study, symbols, true) },
  ];
  if (definitions.length > 0) blocks.push(paragraph`where`, { kind: 'equations', rows: definitions });
  for (const { name, labels } of model.layout?.dimensions.values() ?? []) {
    const isCounted = labels.length > 3 && labels.every((label, at) => label === `${at + 1}`);
    blocks.push(
      paragraph`An index over ${name} takes the values ${isCounted ? `1 to ${labels.length}` : labels.join(', ')}.`,
    );
  }
  if (model.origin !== undefined) blocks.push(paragraph`The time ${time} is in days since ${isoDate(model.origin)}.`);
  blocks.push(...Object.entries(inputs).map(([key, input]) => describeInput(key, input, symbols)));
  for (const [name, event] of Object.entries(events)) {
    const rows = equationsOf(event.set, study, symbols).map((row) => ({ ...row, sign: '←' }));
    blocks.push(describeTiming(name, event, symbols), { kind: 'equations', rows });
  }
  return { kind: 'section', title: 'Model', blocks };
}

/** A list of values under one key gives a line for each element. */
export function equationsOf(
  section: Record<string, IndexedValue>,
  { model, place }: Study,
  symbols: SymbolTable,
  isRate = false,
): Equation[] {
  return Object.entries(section).flatMap(([key, value]) => {
    const elements = (): Map<string, Tree> =>
      expandSection(new Map([[key, fromPlain(value, place)]]), model.layout ?? NO_LAYOUT);
    const lines =
      typeof value === 'object'
        ? [...elements()].map(([name, tree]) => [name, textOf(tree, key)])
        : [[key, `${value}`]];
    return lines.map(([name, text]) => ({
      left: layOutKey(name, isRate, symbols.find),
      right: formulaOf(text, symbols),
    }));
  });
}

function describeInput(key: string, { times = [], between }: InputDocument, symbols: SymbolTable): ReportBlock {
  const [first, last] = [times[0], times.at(-1)].map((time) => formulaOf(`${time}`, symbols));
  const span = times.length > 1 ? phrase`${`${times.length}`} values from ${first} to ${last}` : 'one value';
  const joined = between === 'step' ? 'each held until the next' : 'joined by lines';
  return paragraph`The input ${layOutKey(key, false, symbols.find)} has ${span}, ${joined}.`;
}

function describeTiming(name: string, { at, every, until, when }: EventDocument, symbols: SymbolTable): ReportBlock {
  const timing = Object.entries({ at, every, until, when }).flatMap(([word, value]) =>
    value === undefined ? [] : [phrase`${word} ${listed([value].flat().map((one) => formulaOf(`${one}`, symbols)))}`],
  );
  return paragraph`The event "${name}" happens ${listed(timing)}:`;
}
