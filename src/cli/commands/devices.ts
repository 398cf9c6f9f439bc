import type { Command } from 'commander';
import { type Flags, withFlags } from '../flags.ts';
import { alignColumns } from '../format.ts';
import { report } from '../session.ts';

export function addDevices(program: Command): void {
  const command = program.command('devices').description("say which back ends work here, and why the others don't");
  withFlags(command, 'gpu', 'json').action(async (flags: Flags) => {
    const result = await (await import('../../api/devices.ts')).devices({ gpu: flags.gpu });
    const rows = result.backends.map(({ backend, available, device, precisions, reason }) =>
      available ? [backend, 'works', `${device}; ${precisions?.join(', ')}`] : [backend, 'no', `${reason}`],
    );
    report(result, flags, () => [
      ...alignColumns(rows, ''),
      ...result.adapters.map((name, i) => `Adapter ${i + 1}: ${name}`),
      `For a large job, auto picks ${result.auto}. Cores: ${result.threads}.`,
    ]);
  });
}
