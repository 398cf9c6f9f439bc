import type { Table } from 'apache-arrow';
import { withDefaults } from '../analyses/sensitivity/defaults.ts';
import type { MeasureSummary, SensitivityIndices } from '../analyses/sensitivity/indices.ts';
import { runSensitivity } from '../analyses/sensitivity/run-sensitivity.ts';
import { sensitivityTable } from '../analyses/sensitivity/table.ts';
import type { EngineOptions } from '../backends/engine.ts';
import { withEngine } from '../node/engine/node-engine.ts';
import { loadStudy, type Source } from '../node/files/load-study.ts';
import { checkDestination, writeTable } from '../node/results/open-writer.ts';
import { type AxisMetadata, type Computation, describeStudy } from '../results/metadata.ts';
import type { JobResult, StudyOptions, TableOptions, WithoutOut, WithTable } from './options.ts';

export interface SensitivityOptions extends StudyOptions, EngineOptions, TableOptions {}

/** The fields of `Computation` are absent if no measure is a number. */
export interface SensitivityResult extends JobResult, Partial<Computation> {
  /** By measure, then by parameter. A swept initial value goes by its column, `initial_S`. */
  measures: Record<string, Record<string, SensitivityIndices>>;
  /** By measure. */
  values: Record<string, MeasureSummary>;
  ranges: AxisMetadata[];
  sample: { count: number; seed: number };
  rows: number;
  /** Rows whose status is not `ok`. */
  failed: number;
  /** What was chosen because the file did not say. */
  assumed: string[];
  table?: Table;
}

/** Finds how much each swept parameter matters to each measure: PRCC, and first-order and total Sobol indices. */
export function sensitivity(
  source: Source,
  options?: WithoutOut<SensitivityOptions>,
): Promise<WithTable<SensitivityResult>>;
export function sensitivity(source: Source, options?: SensitivityOptions): Promise<SensitivityResult>;
export async function sensitivity(source: Source, options: SensitivityOptions = {}): Promise<SensitivityResult> {
  const started = performance.now();
  checkDestination(options.out);
  const { study, assumed } = withDefaults(await loadStudy(source, options), Object.keys(options.set ?? {}));
  return withEngine(options, async (engine) => {
    const { computation, analyses, ...counts } = await runSensitivity(study, engine, options.onProgress);
    const parameters = study.axes.map(({ column }) => column);
    const { columns, batch } = sensitivityTable(analyses, parameters);
    const metadata = describeStudy('sensitivity', study);
    const table = await writeTable(options.out, columns, [batch], { ...metadata, ...computation });
    const byParameter = (indices: SensitivityIndices[]): Record<string, SensitivityIndices> =>
      Object.fromEntries(parameters.map((name, i) => [name, indices[i]]));
    return {
      name: study.name,
      measures: Object.fromEntries([...analyses].map(([name, { indices }]) => [name, byParameter(indices)])),
      values: Object.fromEntries([...analyses].map(([name, { summary }]) => [name, summary])),
      ranges: metadata.sweep,
      ...counts,
      assumed,
      ...computation,
      threads: engine.runner.threads,
      seconds: (performance.now() - started) / 1000,
      warnings: [...new Set([...study.warnings, ...engine.warnings])],
      table,
    };
  });
}
