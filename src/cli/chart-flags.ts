import { type Command, InvalidArgumentError, Option } from 'commander';
import type { DrawOptions } from '../api/result-to-draw.ts';
import { CHARTS, type Channel, type View } from '../viewer/view.ts';
import { assignments, type Flags, optionsFrom, repeated, SWEEP_FLAGS, withFlags } from './flags.ts';

export interface ChartFlags extends Flags, Omit<View, 'at'> {
  at?: string[];
  colours?: string;
  log?: Channel[];
  linear?: Channel[];
}

function range(text: string): [number, number] {
  const ends = text.split(':').map((end) => (end.trim() === '' ? Number.NaN : Number(end)));
  if (ends.length !== 2 || !ends.every(Number.isFinite))
    throw new InvalidArgumentError('It must be from:to, such as 0:2.5.');
  return [ends[0], ends[1]];
}

function channels(text: string, earlier: Channel[] = []): Channel[] {
  const names = text.split(',').map((name) => name.trim().replace('colour', 'color'));
  if (!names.every((name) => ['x', 'y', 'color'].includes(name)))
    throw new InvalidArgumentError('It must be x, y or color, or several separated by commas.');
  return [...earlier, ...(names as Channel[])];
}

/** The flags that `plot` and `view` share. */
export function withChartFlags(command: Command): Command {
  command
    .optionsGroup('What to draw:')
    .addOption(new Option('--chart <name>', 'chosen from the result by default').choices(CHARTS))
    .option('--column <name>', 'the column that colours a map; for curves, one or more, separated by commas')
    .option('--x <name>', 'the column on the horizontal axis')
    .option('--y <name>', 'the column on the vertical axis')
    .option('--at <name=value>', 'the value at which to fix an axis that is not drawn; repeatable', repeated)
    .option('--log <x,y,color>', 'use a log scale', channels)
    .option('--linear <x,y,color>', 'use a linear scale', channels)
    .option('--title <text>', "the model's name by default; '' for none")
    .addOption(new Option('--letters [first]', 'letter the panels (a), (b), ...; A gives capitals').preset('a'))
    .option('--colors <list>', 'such as navy,orange or S=navy,I=red, or a scale such as greys or magma')
    .addOption(new Option('--colours <list>').hideHelp())
    .option('--no-contours', 'leave the contours off a map');
  for (const channel of ['x', 'y', 'color']) {
    const what = channel === 'color' ? 'colour bar' : `${channel} axis`;
    command.option(`--${channel}-range <from:to>`, `the ends of the ${what}`, range);
    command.option(`--${channel}-label <text>`, `the label of the ${what}; may hold $\\beta_h$ or day^-1`);
  }
  return withFlags(command.optionsGroup('For a sweep file:'), ...SWEEP_FLAGS);
}

export function drawOptionsFrom(flags: ChartFlags): DrawOptions {
  const scaleOf = (channel: Channel): View['xScale'] =>
    flags.log?.includes(channel) ? 'log' : flags.linear?.includes(channel) ? 'linear' : undefined;
  const { chart, column, x, y, title, contours, xRange, yRange, colorRange, xLabel, yLabel, colorLabel } = flags;
  return {
    ...optionsFrom(flags),
    ...{ chart, column, x, y, title, contours, xRange, yRange, colorRange, xLabel, yLabel, colorLabel },
    letters: flags.letters,
    colors: flags.colors ?? flags.colours,
    at: assignments(flags.at, '--at', (value) => value.trim()),
    xScale: scaleOf('x'),
    yScale: scaleOf('y'),
    colorScale: scaleOf('color'),
  };
}
