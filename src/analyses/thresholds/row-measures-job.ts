import { compileRowMeasures } from '../../epidemic/row-measures.ts';
import type { SweepDocument } from '../../model/document/sweep-document.ts';
import { beforeInterventions } from '../../model/interventions.ts';
import { studyFrom } from '../../model/study.ts';

/** R0 and the regime for rows of a sweep, as work for a thread. */
export interface RowMeasuresJob {
  kind: 'row-measures';
  document: SweepDocument;
  free: string[];
  wanted: ('reproduction_number' | 'regime')[];
}

export interface RowMeasuresTask {
  inputs: Float64Array[];
  rows: number;
  /** True to add the whole search of `analyze` to that of the regime. */
  isThorough?: boolean;
}

export interface RowMeasures {
  columns: Float64Array[];
  /** Why some are NaN. */
  reasons: string[];
  /** What could mislead in those that are not. */
  cautions: string[];
}

export function openRowMeasures({ document, free, wanted }: RowMeasuresJob): (task: RowMeasuresTask) => RowMeasures {
  const measure = compileRowMeasures(beforeInterventions(studyFrom(document)).model, free, wanted);
  return ({ inputs, rows, isThorough }) => measure(inputs, rows, isThorough);
}
