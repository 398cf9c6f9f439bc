import type { Progress } from '../run/control.ts';
import { formatCount, formatSeconds } from './format.ts';

const [QUIET_MS, REDRAW_MS] = [300, 100];

/** Draws only on a terminal, and only once a job has run long enough to need it. */
export function progressBar(
  stream: Pick<NodeJS.WriteStream, 'isTTY' | 'columns' | 'write'>,
  now: () => number = () => performance.now(),
): { update(progress: Progress): void; clear(): void } {
  let [started, drawn] = [now(), -Infinity];
  return {
    update({ done, total, resumed = 0 }) {
      if (done === resumed) started = now();
      const elapsed = now() - started;
      if (!stream.isTTY || done === resumed || elapsed < QUIET_MS || (now() - drawn < REDRAW_MS && done < total))
        return;
      drawn = now();
      const left =
        done < total ? `${formatSeconds(((elapsed / 1000) * (total - done)) / (done - resumed))} left` : 'finishing';
      const text = ` ${Math.floor((100 * done) / total)}%  ${formatCount(done)} of ${formatCount(total)}  ${left}`;
      const columns = stream.columns || 80;
      const width = Math.max(0, Math.min(30, columns - text.length - 1));
      const filled = Math.round((width * done) / total);
      stream.write(`\r${`${'█'.repeat(filled)}${'░'.repeat(width - filled)}${text}`.slice(0, columns - 1)}\x1b[K`);
    },
    clear() {
      if (drawn > -Infinity) stream.write('\r\x1b[K');
    },
  };
}
