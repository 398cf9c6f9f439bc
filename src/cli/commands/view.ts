import { spawn } from 'node:child_process';
import { once } from 'node:events';
import type { Command } from 'commander';
import { type ChartFlags, drawOptionsFrom, withChartFlags } from '../chart-flags.ts';
import { wholeNumber, withFlags } from '../flags.ts';
import { interruptibly, report } from '../session.ts';

const OPENERS: Partial<Record<NodeJS.Platform, string>> = { darwin: 'open', win32: 'explorer' };

export function addView(program: Command): void {
  const command = program
    .command('view <RESULT>')
    .description('explore a result in the browser, or run a sweep file and explore that')
    .option('--port <number>', 'any free one by default', wholeNumber)
    .option('--no-open', 'print the address, and open no browser');
  withChartFlags(withFlags(command, 'json')).action(
    async (file: string, flags: ChartFlags & { port?: number; open: boolean }) => {
      const { view } = await import('../../api/view.ts');
      await interruptibly(async (control, clearBar) => {
        const viewer = await view(file, { ...drawOptionsFrom(flags), port: flags.port, ...control });
        clearBar();
        report(viewer, flags, () => [`The viewer is at ${viewer.url}`, 'Press Ctrl-C to stop it.']);
        if (flags.open) openBrowser(viewer.url);
        if (!control.signal.aborted) await once(control.signal, 'abort');
        await viewer.close();
      });
    },
  );
}

/** Where there is no browser to open, the printed address is enough. */
function openBrowser(url: string): void {
  spawn(OPENERS[process.platform] ?? 'xdg-open', [url], { stdio: 'ignore', detached: true })
    .on('error', () => {})
    .unref();
}
