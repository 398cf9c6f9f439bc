import { asNumber, not, variable, ZERO } from '../../../kernels/expression/graph.ts';
import type { Program } from '../../../kernels/program.ts';
import { assign, each, store } from '../../../kernels/program.ts';
import { compileSystem } from '../../dynamics/system.ts';
import type { Model } from '../../model/model.ts';
import { compileNextGeneration } from '../reproduction/next-generation.ts';
import type { RowMeasure } from '../row-measures.ts';
import { regimePart } from './regime-program.ts';
import { reproductionPart } from './reproduction-program.ts';

/**
 * A kernel for the `wanted` measures, or undefined if the model does not suit one. It stores each measure, and then
 * 1 for a row that it leaves to `compileRowMeasures`. It needs double precision.
 */
export function thresholdProgram(
  model: Model,
  free: readonly string[],
  wanted: readonly RowMeasure[],
): Program | undefined {
  const system = compileSystem(model, free);
  const nextGeneration = compileNextGeneration(system);
  const reproduction = reproductionPart(system, nextGeneration);
  if (!reproduction) return undefined;
  const last = wanted.includes('regime')
    ? regimePart(system, nextGeneration, reproduction)
    : { ...reproduction, statements: [], regime: ZERO };
  if (!last) return undefined;
  const outputs = [
    ...wanted.map((which) => (which === 'regime' ? last.regime : reproduction.R0)),
    asNumber(not(last.isSettled)),
  ];
  const results = outputs.map((_, i) => variable(`result ${i}`));
  return {
    precision: 'f64',
    inputs: [...system.definition.free.keys()],
    settings: [],
    body: [
      ...reproduction.statements,
      ...last.statements,
      assign(...each(results, outputs)),
      ...results.map((value, i) => store(i, value)),
    ],
  };
}
