import type { Command } from 'commander';
import { type Flags, optionsFrom, withFlags } from '../flags.ts';
import { report } from '../session.ts';

export function addInit(program: Command): void {
  const command = program
    .command('init <NAME>')
    .description('copy a bundled example, or convert an XPPAUT or SBML file, to a file of your own');
  command.option('-o, --out <path>', 'the new file; NAME.yaml by default');
  withFlags(command, 'infected', 'json').action(async (name: string, flags: Flags) => {
    const result = await (await import('../../api/init.ts')).init(name, {
      out: flags.out,
      infected: optionsFrom(flags).infected,
    });
    report(result, flags, () => [`Wrote ${result.path}. Edit it, then: episweep run ${result.path}`]);
  });
}
