import { ZERO } from '../../kernels/expression/graph.ts';
import { compileSystem, type System } from '../dynamics/system.ts';
import type { Model } from '../model/model.ts';
import { findEquilibria } from './equilibria.ts';
import { compileRegime, type RegimeTest } from './regime/regime.ts';
import { compileNextGeneration, EXHAUSTED, isExhausted, type NextGeneration } from './reproduction/next-generation.ts';

export { REGIMES } from './regime/regime.ts';

export type RowMeasure = 'reproduction_number' | 'regime';

/** `inputs` has a column for each free name. Each of `columns` is NaN where `reasons` says why it has no value. `cautions` are about values that it has. */
export type RowMeasurer = (
  inputs: readonly Float64Array[],
  rows: number,
  isThorough?: boolean,
) => { columns: Float64Array[]; reasons: string[]; cautions: string[] };

/** The model compiled for rows in which the same free parameters are zero. */
interface Variant {
  /** Indices of the inputs that are still free, and room for their values. */
  kept: number[];
  values: Float64Array;
  system: System;
  nextGeneration: NextGeneration;
  regime?: RegimeTest;
}

const MOST_VARIANTS = 256;

/**
 * R0, and the regime as an index into `REGIMES`, for each row of a sweep. `free` names parameters and states. No row
 * depends on another, so chunks, threads and shards agree bit for bit.
 */
export function compileRowMeasures(model: Model, free: readonly string[], wanted: readonly RowMeasure[]): RowMeasurer {
  const canVanish = free.map((name) => model.parameters.has(name));
  const variants = new Map<string, Variant>();

  // A rate of zero can close a population, part two patches or stop a forcing, and each changes the analysis.
  function variantFor(inputs: readonly Float64Array[], row: number): Variant {
    let zeros = '';
    for (let k = 0; k < free.length; k++) if (inputs[k][row] === 0 && canVanish[k]) zeros += `${k} `;
    return variants.get(zeros) ?? addVariant(zeros, (k) => inputs[k][row] === 0 && canVanish[k]);
  }

  function addVariant(key: string, isZero: (k: number) => boolean): Variant {
    const parameters = new Map(model.parameters);
    for (const k of free.keys()) if (isZero(k)) parameters.set(free[k], ZERO);
    const kept = [...free.keys()].filter((k) => !isZero(k));
    const names = kept.map((k) => free[k]);
    const system = compileSystem({ ...model, parameters }, names);
    const nextGeneration = compileNextGeneration(system);
    const regime = wanted.includes('regime') ? compileRegime(system, nextGeneration) : undefined;
    const variant = { kept, values: new Float64Array(kept.length), system, nextGeneration, regime };
    if (variants.size === MOST_VARIANTS) variants.clear();
    variants.set(key, variant);
    return variant;
  }

  return (inputs, rows, isThorough) => {
    const columns = wanted.map(() => new Float64Array(rows));
    const undefinedBecause = new Set<string | undefined>();
    let hasRunOut = false;
    for (let row = 0; row < rows; row++) {
      const { kept, values, system, nextGeneration, regime } = variantFor(inputs, row);
      for (let k = 0; k < kept.length; k++) values[k] = inputs[kept[k]][row];
      system.setFree(values);
      const R0 = nextGeneration.reproductionNumber();
      hasRunOut ||= isExhausted(system, nextGeneration, R0);
      for (let c = 0; c < wanted.length; c++) {
        const isRegime = regime !== undefined && wanted[c] === 'regime';
        const value = isRegime ? regime.classify(R0, isThorough ? findEquilibria(system) : undefined) : R0;
        columns[c][row] = value;
        if (Number.isNaN(value)) undefinedBecause.add((isRegime ? regime : nextGeneration).reason);
      }
    }
    const reasons = [...undefinedBecause].map((reason) => `${reason}.`);
    return { columns, reasons, cautions: hasRunOut ? [`In some rows, ${EXHAUSTED}`] : [] };
  };
}
