import type { Reduction } from '../../kernels/measures/observe.ts';
import type { Tracker } from '../../kernels/measures/trackers.ts';
import type { Sample } from '../numerics/random/sample.ts';
import { baseValues } from './bind.ts';
import { readIsoDate } from './dates.ts';
import { withShapes } from './dimensions/read-layout.ts';
import { applyOverrides, type Overrides, startsFromParameter } from './document/overrides.ts';
import { withPlainKeys } from './document/plain-keys.ts';
import { DOCUMENT_KEYS, type SweepDocument } from './document/sweep-document.ts';
import {
  entriesOf,
  fromPlain,
  isBlank,
  type MapTree,
  type Plain,
  rejectUnknownKeys,
  type Tree,
  textOf,
  toPlain,
  withEntry,
} from './document/tree.ts';
import { InputError, type Place } from './errors.ts';
import { timingWarnings } from './interventions.ts';
import type { Model } from './model.ts';
import { flag } from './option-names.ts';
import { checkPeriod } from './period.ts';
import type { About } from './read-about.ts';
import { readAbout } from './read-about.ts';
import { type Axis, readAxes, readSample } from './read-axes.ts';
import { type Cases, readCases, withDistinctLabels } from './read-cases.ts';
import type { DataSeries } from './read-data.ts';
import { readData } from './read-data.ts';
import { signWarnings } from './read-distribution.ts';
import { readMeasures } from './read-measures.ts';
import { readModel } from './read-model.ts';
import type { Measure } from './read-outputs.ts';
import { readOutputs } from './read-outputs.ts';
import { readTime, type Time, withoutOutrunDiscard } from './read-time.ts';
import { fixedNumberReader, modelScope, numberReader } from './scopes.ts';

/** A sweep file, understood: a model and what to do with it. */
export interface Study {
  name: string;
  description?: string;
  model: Model;
  time?: Time;
  /** In the order of the file. */
  axes: Axis[];
  sample?: Sample;
  /** Crossed with the axes: each case runs the whole grid or sample. */
  cases?: Cases;
  outputs: Measure[];
  data: DataSeries[];
  trackers: Tracker[];
  measures: Measure[];
  reductions: Reduction[];
  /** Labels and units, by name. */
  about: ReadonlyMap<string, About>;
  /** What is doubtful in the input but does not stop a run. */
  warnings: string[];
  /** The file with its `model:`, its tables and all overrides merged in. `studyFrom` makes the same study of it. */
  document: SweepDocument;
  /** For errors about the file as a whole. */
  place: Place;
}

/** A study from a plain object that names no other file. */
export function studyFrom(document: SweepDocument, overrides: Overrides = {}): Study {
  const merged = applyOverrides(asDocument(fromPlain(document, { file: 'sweep object' })), overrides);
  return readResolved(merged.document, merged.pinned);
}

/** Checks the top level of a sweep file. */
export function asDocument(tree: Tree): MapTree {
  if (tree.kind !== 'map') {
    const found = isBlank(tree) ? 'it is empty' : 'it has no keys such as "states" and "equations"';
    const hint = /\.[ct]sv$/i.test(tree.place.file)
      ? ' To run a table of scenarios, name it under "cases" in one.'
      : '';
    throw new InputError(`this is not a sweep file: ${found}.${hint}`, tree.place);
  }
  // A JSON file names its schema, for editors, in a key.
  const document = withEntry(tree, '$schema', undefined);
  rejectUnknownKeys(document.entries, DOCUMENT_KEYS, 'the sweep file');
  return withPlainKeys(document);
}

/** `document` has had its `model:` merged in and its overrides applied. `pinned` names what they set. */
export function readResolved(whole: MapTree, pinned: ReadonlySet<string>): Study {
  const document = withoutRangesFilled(whole);
  const parent = document.entries.get('model');
  if (parent) throw new InputError('"model" names another file, which cannot be read from here.', parent.place);
  const section = (key: string): Tree | undefined => document.entries.get(key);
  const text = (key: string): string | undefined => {
    const tree = section(key);
    return tree && !isBlank(tree) ? textOf(tree, key) : undefined;
  };

  const model = readModel(document);
  const scope = modelScope(model);
  const usual = baseValues(model);
  const parameters = new Map([...usual].filter(([name]) => model.parameters.has(name)));
  const readNumber = numberReader(scope, parameters, 'may use only parameters');
  const isDate = (name: string): boolean => takesDates(name, document);
  const axes = readAxes(section('sweep'), model, readNumber).map((axis) =>
    isDate(axis.name) ? { ...axis, isDate: true } : axis,
  );
  const warnings = axes
    .filter(({ count, from, to }) => count === 1 && from !== to)
    .map(
      ({ name }) =>
        `The range of ${name} has a count of 1, so a grid takes only its first value. The order is from:to:count.`,
    );
  const sweptByFlag = axes.filter(({ place }) => place.file === flag('sweep')).map(({ name }) => name);
  const { cases, inline } =
    readCases(section('cases'), {
      model,
      sweep: axes,
      pinned: new Set([...pinned, ...sweptByFlag]),
      readNumber,
      isDate,
      warn: (message) => warnings.push(message),
    }) ?? {};
  // Every row shares one time span, so it cannot follow a swept parameter.
  const varied = [...axes, ...(cases?.axes ?? [])].map(({ name }) => name);
  const readFixed = fixedNumberReader(model, varied);
  const timeTree = withoutOutrunDiscard(section('time'), readFixed, (message) => warnings.push(message));
  const time = readTime(timeTree, readFixed);
  if (model.period)
    checkPeriod({ model, axes, cases, time }, entriesOf(timeTree, 'time').get('period')?.place ?? document.place);
  const observed = readOutputs(section('outputs'), model);
  const { outputs, trackers } = observed;
  const data = readData(section('data'), model, observed, time, readFixed, (message) => warnings.push(message));
  const { measures, reductions } = readMeasures(section('measures'), model, observed, data, time !== undefined);
  warnings.push(...data.flatMap(({ fault }) => fault?.message ?? []));
  const sample = readSample(section('sample'), readNumber);
  warnings.push(...timingWarnings(model, varied, time), ...signWarnings(axes, usual, sample?.count));
  for (const name of varied.filter((one) => startsFromParameter(document, one))) {
    warnings.push(
      `Sweeping ${name} does not change initial_${name}, or anything derived from it. To vary both, sweep initial_${name}.`,
    );
  }
  if (model.states.length === 0 && measures.length === 0) {
    throw new InputError('there is no model here. Add "states" and "equations".', document.place);
  }
  const named = [...outputs, ...measures].map(({ name }) => name);
  const columns = [
    ...model.states,
    ...axes.map(({ column }) => column),
    ...named,
    ...(model.origin === undefined ? [] : ['date']),
  ];
  return {
    name: text('name') ?? /[^/\\]+\.\w+$/.exec(document.place.file)?.[0] ?? 'Untitled model',
    description: text('description'),
    model,
    time,
    axes,
    sample,
    cases: cases && withDistinctLabels(cases, columns),
    outputs,
    data,
    trackers,
    measures,
    reductions,
    about: readAbout(
      section('about'),
      [...scope.names(), ...named, ...data.map(({ name }) => name)],
      withShapes(observed.layout, [...entriesOf(section('measures'), 'measures')]),
      readNumber,
    ),
    warnings,
    document: { ...plainDocument(withEntry(document, 'time', timeTree)), ...(inline && { cases: inline }) },
    place: { file: document.place.file },
  };
}

/** A range that `cases` has a column for gives way to it, unless it says how many values to take. So the draws of a fit can stand in for its ranges. */
function withoutRangesFilled(document: MapTree): MapTree {
  const [cases, sweep] = ['cases', 'sweep'].map((key) => document.entries.get(key));
  if (cases?.kind !== 'table' || sweep?.kind !== 'map') return document;
  const headers = cases.table.columns.map(({ header }) => header);
  const isFilled = ([name, axis]: [string, Tree]): boolean =>
    axis.kind === 'map' &&
    !axis.entries.has('count') &&
    axis.place.file !== flag('sweep') &&
    (headers.includes(name) || headers.includes(`initial_${name}`));
  const left = [...sweep.entries].filter((entry) => !isFilled(entry));
  if (left.length === sweep.entries.size) return document;
  return left.length > 0
    ? withEntry(document, 'sweep', { ...sweep, entries: new Map(left) })
    : withEntry(withEntry(document, 'sweep', undefined), 'sample', undefined);
}

/** Whether the swept values of a parameter are dates, or its usual one. */
function takesDates(name: string, { entries }: MapTree): boolean {
  const isDated = (tree?: Tree): boolean =>
    tree?.kind === 'text'
      ? readIsoDate(tree.text) !== undefined
      : tree?.kind === 'list'
        ? tree.items.some(isDated)
        : tree?.kind === 'map' && [...tree.entries.values()].some(isDated);
  return ['sweep', 'parameters'].some((key) => isDated(entriesOf(entries.get(key), key).get(name)));
}

const withTruths = (key: string, value: Plain): Plain =>
  ['at_start', 'persistent'].includes(key) && (value === 'true' || value === 'false') ? value === 'true' : value;

function plainDocument(document: MapTree): SweepDocument {
  const plain = (key: string, tree: Tree): Plain => {
    if (['name', 'description', 'source'].includes(key)) return textOf(tree, key);
    if (key === 'events') return JSON.parse(JSON.stringify(toPlain(tree)), withTruths);
    if (key !== 'dimensions' || tree.kind !== 'map') return toPlain(tree);
    // The label 1.0 is not the label 1.
    const labels = (item: Tree): Plain =>
      item.kind === 'list' ? item.items.map((label) => textOf(label, key)) : toPlain(item);
    return Object.fromEntries([...tree.entries].map(([name, item]) => [name, labels(item)]));
  };
  const entries = [...document.entries].filter(([key, tree]) => !isBlank(tree) && key !== 'cases');
  return Object.fromEntries(entries.map(([key, tree]) => [key, plain(key, tree)]));
}
