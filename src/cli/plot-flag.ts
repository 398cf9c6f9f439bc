import type { Command } from 'commander';
import { InputError } from '../model/errors.ts';
import { formatOf } from '../node/pictures/formats.ts';
import { outputsAsked } from '../viewer/data/asked-outputs.ts';
import { describePicture } from './commands/plot.ts';
import type { Flags } from './flags.ts';
import { optionsFrom } from './flags.ts';
import { interruptibly, reported } from './session.ts';

const WRITE_TABLES = ['run', 'simulate', 'bifurcate', 'basins', 'certify', 'sensitivity', 'fit', 'merge'];

/** Gives `--plot` to each command that writes a table. The picture is drawn from the file, once that is complete. */
export function addPlotFlag(program: Command): void {
  for (const command of program.commands.filter((candidate) => WRITE_TABLES.includes(candidate.name()))) {
    command
      .option('--plot <path>', 'also draw the table, as x.html, x.svg, x.png or x.pdf')
      .hook('preAction', () => checkFlags(command.opts()))
      .hook('postAction', () => draw(command.opts()));
    if (command.name() === 'simulate')
      command
        .option('--y <names>', 'what --plot draws: states, outputs, inputs or definitions')
        .hook('preAction', () => recordAsked(command));
  }
}

type PlotFlags = Flags & { plot?: string; y?: string };

/** What is to be drawn must be in the table. */
async function recordAsked(command: Command): Promise<void> {
  const flags: PlotFlags = command.opts();
  if (flags.y === undefined) return;
  if (flags.plot === undefined)
    throw new InputError('it chooses what --plot draws, so give --plot too.', { file: '--y' });
  const { loadStudy } = await import('../node/files/load-study.ts');
  const asked = outputsAsked(await loadStudy(command.args[0], optionsFrom(flags)), flags);
  if (asked.length > 0) command.setOptionValue('output', [...(flags.output ?? []), ...new Set(asked)]);
}

function checkFlags({ plot, out }: PlotFlags): void {
  if (plot === undefined) return;
  formatOf(plot);
  if (out === '-' || /\.(csv|json)$/i.test(out ?? ''))
    throw new InputError(`it draws from an Arrow table, so it cannot go with "-o ${out}".`, { file: '--plot' });
}

async function draw({ plot: out, json, y }: PlotFlags): Promise<void> {
  const table = reported.out;
  if (out === undefined) return;
  if (typeof table !== 'string' || /\.json$/i.test(table))
    return void process.stderr.write('warning: No table was written, so there is nothing to draw.\n');
  const { plot } = await import('../api/plot.ts');
  const result = await interruptibly((control) => plot(table, { out, y, ...control }));
  (json ? process.stderr : process.stdout).write(`${describePicture(result, out)}\n`);
}
