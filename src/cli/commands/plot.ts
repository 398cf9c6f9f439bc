import { basename, extname } from 'node:path';
import { type Command, InvalidArgumentError } from 'commander';
import type { PlotOptions, PlotResult } from '../../api/plot.ts';
import { type ChartFlags, drawOptionsFrom, withChartFlags } from '../chart-flags.ts';
import { wholeNumber, withFlags } from '../flags.ts';
import { interruptibly, report } from '../session.ts';

type PlotFlags = ChartFlags & Pick<PlotOptions, 'width' | 'height' | 'scale'>;

function number(text: string): number {
  if (!(Number(text) > 0)) throw new InvalidArgumentError('It must be a positive number.');
  return Number(text);
}

export function addPlot(program: Command): void {
  const command = program
    .command('plot <RESULT>')
    .description('draw a result, or run a sweep file and draw it')
    .option('-o, --out <path>', 'x.html for a page to explore (the default), x.svg, x.png or x.pdf')
    .option('--width <pixels>', '96 to the inch; 640 by default, or more for many panels', wholeNumber)
    .option('--height <pixels>', 'what suits the chart by default', wholeNumber)
    .option('--scale <factor>', 'multiplies the pixels of a PNG; 2 unless a size is given', number);
  withChartFlags(withFlags(command, 'json')).action(async (file: string, flags: PlotFlags) => {
    const { plot } = await import('../../api/plot.ts');
    const { out = `${basename(file, extname(file))}.html`, width, height, scale } = flags;
    const options = { ...drawOptionsFrom(flags), out, width, height, scale };
    const result = await interruptibly((control) => plot(file, { ...options, ...control }));
    const notes = result.reduced ? [result.reduced] : [];
    report({ ...result, out }, flags, () => [describePicture(result, out), ...notes]);
  });
}

export function describePicture({ chart, x, y, column }: PlotResult, out: string): string {
  const axes = [y, x].filter((names) => names.length > 0).map((names) => names.join(', '));
  const what = [column, axes.join(' against ')].filter(Boolean).join(', by ');
  return `Wrote ${out} (${chart}${what && `: ${what}`})`;
}
