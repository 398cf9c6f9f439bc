import type { Command } from 'commander';
import type { Example } from '../../api/examples.ts';
import { type Flags, withFlags } from '../flags.ts';
import { alignColumns } from '../format.ts';
import { report } from '../session.ts';

export function addExamples(program: Command): void {
  const command = program.command('examples').description('list the bundled models and sweeps');
  withFlags(command, 'json').action(async (flags: Flags) => {
    const examples = await (await import('../../api/examples.ts')).examples();
    const list = (some: Example[]): string[] => alignColumns(some.map(({ name, title }) => [name, title]));
    report({ examples }, flags, () => [
      'Models',
      ...list(examples.filter(({ swept }) => swept.length === 0)),
      'Sweeps',
      ...list(examples.filter(({ swept }) => swept.length > 0)),
      'Give a name in place of FILE, or copy one to edit with "episweep init NAME".',
    ]);
  });
}
