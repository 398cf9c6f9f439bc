import { dateText, originOf } from '../../model/dated-values.ts';
import { InputError } from '../../model/errors.ts';
import { flag } from '../../model/option-names.ts';
import { type Dataset, findAxis, type GridAxis, studyOf } from '../data/dataset.ts';
import type { ChartAxis } from '../draw/axis.ts';
import type { ChosenColors } from '../draw/chosen-colors.ts';
import { type FigureNames, inUnit, namingOf } from '../draw/names.ts';
import { numberText } from '../draw/numbers.ts';
import { clamp, extentOf, padded, type Range, type Scale, scaleOf, widened } from '../draw/scale.ts';
import { joined, type Text } from '../draw/text.ts';
import type { Channel, View } from '../view.ts';
import type { Choice } from './choose.ts';

/** What every chart function takes. */
export interface Subject {
  data: Dataset;
  view: View;
  choice: Choice;
  names: FigureNames;
  colors: ChosenColors;
}

type Columns = ArrayLike<number>[];

const MOST_TICKED_VALUES = 12;

/** In a sweep's table, a state's column holds its last value. */
export function columnText(data: Dataset, name: string): Text {
  const label = namingOf(studyOf(data)).label(name);
  const isFinal = data.metadata?.kind === 'sweep' && studyOf(data)?.model.states.includes(name);
  return isFinal ? joined(['final', label], ' ') : label;
}

export function isLogOn({ data, view }: Subject, channel: Channel, name?: string): boolean {
  const asked = view[`${channel}Scale`];
  if (asked || name === undefined) return asked === 'log';
  const swept = data.metadata?.sweep.find(({ column }) => column === name);
  return findAxis(data, name)?.isLog ?? swept?.scale === 'log';
}

/** `axis`, with the range that the view asks for. */
export function asViewed(axis: ChartAxis, view: View, channel: Channel): ChartAxis {
  const range = view[`${channel}Range`] ?? axis.range;
  if (axis.isLog && !(Math.sign(range[0]) * Math.sign(range[1]) > 0))
    throw new InputError(`the range ${range.join(' to ')} includes zero, so it has no log scale.`, {
      file: `${flag('log')} ${channel}`,
    });
  return { ...axis, range };
}

/** An axis that holds all of `columns`. One that was swept, and time, end exactly at their ends. */
export function axisOver(subject: Subject, channel: Channel, name: string | undefined, columns: Columns): ChartAxis {
  const { data, view } = subject;
  const isLog = isLogOn(subject, channel, name);
  const swept = data.metadata?.sweep.find(({ column }) => column === name);
  const ends = swept && [swept.from, swept.to];
  const isNegativeLog = isLog && swept?.scale === 'log' && swept.from < 0;
  const extent =
    ends && (!isLog || Math.min(...ends) > 0 || isNegativeLog) ? extentOf([ends]) : extentOf(columns, isLog);
  // On a grid, a whole row of dots lies on each end.
  const hasDotsOnEnds = subject.choice.chart === 'scatter' && data.grid !== undefined;
  const isExact =
    (swept && !swept.values && !hasDotsOnEnds) ||
    (channel === 'x' && name === 'R0' && data.metadata?.kind === 'branches') ||
    (name === 'R0' && data.metadata?.kind === 'bifurcation-map') ||
    channel === 'color' ||
    (name === 't' && data.metadata !== undefined);
  const range = isExact ? widened(extent, isLog) : padded(extent, isLog);
  // A dying epidemic never quite reaches zero, but its colour bar should say 0.
  if (channel === 'color' && !isLog && Math.abs(range[0]) < range[1] / 500) range[0] = 0;
  const origin = originOf(studyOf(data), name);
  const isDate = name === 't' && origin !== undefined;
  const unit = origin === undefined ? subject.names.unitOf(name ?? '') : undefined;
  const label = name === undefined ? '' : isDate ? 'date' : inUnit(columnText(subject.data, name), unit);
  const isInYears = name === 't' && range[0] >= 1000 && range[1] < 3000;
  return asViewed({ name, label, range, isLog, origin, isInYears }, view, channel);
}

/** An axis of a map. Where cells are few, the outer ones get their whole width. */
export function cellAxis(subject: Subject, channel: Channel, { name, values, isList, origin }: GridAxis): ChartAxis {
  const isLog = isLogOn(subject, channel, name);
  const usable = isLog && values[values.length - 1] > 0 ? values.filter((value) => value > 0) : values;
  const beyond = (end: number, next = end): number => scaleOf({ range: [end, next], isLog }, 0, 1).invert(-0.5);
  const [first, last] = [usable[0], usable[usable.length - 1]];
  const isCoarse = usable.length > 1 && usable.length <= 32;
  const range: Range = isCoarse
    ? [beyond(first, usable[1]), beyond(last, usable.at(-2))]
    : widened([first, last], isLog);
  const hasOwnTicks = isList && values.length <= MOST_TICKED_VALUES;
  const ticks = hasOwnTicks
    ? values.map((value) => ({ value, label: dateText(value, origin) ?? numberText(value) }))
    : undefined;
  return asViewed({ name, label: subject.names.withUnit(name), range, isLog, ticks, origin }, subject.view, channel);
}

/** An axis that lists things from the top down. */
export const nominalAxis = (labels: readonly Text[]): ChartAxis => ({
  label: '',
  range: [labels.length - 0.4, -0.6],
  ticks: labels.map((label, value) => ({ value, label })),
  isNominal: true,
});

/** The position on such an axis that is nearest to a pixel. */
export const nominalAt = (y: Scale, top: number, count: number): number =>
  clamp(Math.round(y.invert(top)), 0, count - 1);
