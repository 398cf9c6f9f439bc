import { spawn } from 'node:child_process';
import { once } from 'node:events';
import type { Command } from 'commander';
import { type ChartFlags, drawOptionsFrom, withChartFlags } from '../chart-flags.ts';
import { wholeNumber, withFlags } from '../flags.ts';
import { interruptibly, report } from '../session.ts';

const OPENERS: Partial<Record<NodeJS.Platform, string>> = { darwin: 'open', win32: 'explorer' };

export function addView(program: Command): void {
  const command = program
    .command('view [FILE]')
    .description('open the workbench in a browser: on a result, on a model that it then follows, or on an example')
    .option('--site <folder>', 'write the workbench there as a static site, and serve nothing')
    .option('--port <number>', 'any free one by default', wholeNumber)
    .option('--no-open', 'print the address, and open no browser');
  withChartFlags(withFlags(command, 'json')).action(
    async (file: string | undefined, flags: ChartFlags & { port?: number; open: boolean; site?: string }) => {
      const options = { ...drawOptionsFrom(flags), port: flags.port };
      if (flags.site !== undefined) {
        const written = await (await import('../../api/site.ts')).site(flags.site, file, options);
        return report(written, flags, () => [`Wrote ${written.path}. Put it on any web server, or open it as a file.`]);
      }
      const { view } = await import('../../api/view.ts');
      await interruptibly(async (control, clearBar) => {
        const viewer = await view(file, { ...options, ...control });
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
