import { type BasinsOptions, type BasinsResult, basins } from '../../../src/api/basins.ts';
import type { Source } from '../../../src/node/files/load-study.ts';
import { columnOf } from '../../support/table.ts';

/** `wasm` on one thread, since compiling and starting threads would take longer than these small maps. */
export const basinsOf = (source: Source, options: BasinsOptions = {}) =>
  basins(source, { backend: 'wasm', threads: 1, ...options });

export const range = (from: number | string, to: number | string, count?: number) => ({ from, to, count });

/** Each row, with the attractor that its label names. */
export function rowsOf({ table, attractors }: BasinsResult) {
  const [labels, times] = ['attractor', 'time_to_arrive'].map((name) => columnOf(table, name));
  return (table?.toArray() ?? []).map((row, i) => ({
    ...row.toJSON(),
    label: labels[i],
    time: times[i],
    end: attractors.find(({ label }) => label === labels[i]),
  }));
}

export const fractionOf = ({ attractors }: BasinsResult, label: string) =>
  attractors.find((attractor) => attractor.label === label)?.fraction ?? 0;
