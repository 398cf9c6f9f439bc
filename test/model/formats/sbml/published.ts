import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { simulate } from '../../../../src/api/simulate.ts';
import { InputError } from '../../../../src/model/errors.ts';
import { listed } from '../../../../src/model/formats/sbml/components.ts';
import { childNamed, readXml } from '../../../../src/model/formats/sbml/xml.ts';
import { columnOf } from '../../../support/table.ts';

export interface Verdict {
  /** `warned` and `wrong` both miss an expected value. */
  kind: 'passed' | 'refused' | 'warned' | 'wrong';
  detail?: string;
}

const IN_PROCESS = { backend: 'wasm', threads: 1 } as const;
const nameOf = (id: string) => (['t', 'not', 'status'].includes(id) ? `${id}_` : id);

async function judge(file: string, options, findFault: (table) => string | undefined): Promise<Verdict> {
  try {
    const { table, warnings } = await simulate(file, { ...options, ...IN_PROCESS, out: undefined });
    const fault = findFault(table);
    if (!fault) return { kind: 'passed', detail: warnings.join(' ') };
    return { kind: warnings.length > 0 ? 'warned' : 'wrong', detail: [fault, ...warnings].join(' ') };
  } catch (error) {
    if (error instanceof InputError) return { kind: 'refused', detail: error.message };
    throw error;
  }
}

/** A species as the case asks for it, which may not be what it means in formulas. */
function formulasOf(file: string, { variables, amount, concentration }) {
  const model = childNamed(
    readXml(readFileSync(file), file, () => {}),
    'model',
  );
  const find = (list: string, id?: string) =>
    listed(model, list).find(({ attributes }) => attributes.get('id') === id)?.attributes;
  return variables.map((id: string) => {
    const species = find('Species', id);
    const compartment = species?.get('compartment') as string;
    const home = find('Compartments', compartment);
    if (!species || (home?.get('spatialDimensions') === '0' && !home.has('size'))) return nameOf(id);
    const isAmount = species.get('hasOnlySubstanceUnits') === 'true';
    if (isAmount ? concentration.includes(id) : amount.includes(id))
      return `${nameOf(id)}${isAmount ? '/' : '*'}${nameOf(compartment)}`;
    return nameOf(id);
  });
}

/** One file of one entry of the suite's index.json. */
export function runCase(folder: string, entry, model: string): Promise<Verdict> {
  const file = join(folder, model);
  const outputs = Object.fromEntries(formulasOf(file, entry).map((formula, i) => [`asked_${i}`, formula]));
  const rows = readFileSync(join(folder, entry.results), 'utf8').trim().split('\n').slice(1);
  const expected = rows.map((row) => row.split(',').map((cell) => Number(cell.replace(/inf/i, 'Infinity'))));
  return judge(file, { end: entry.duration, points: entry.steps + 1, outputs }, (table) => {
    for (const [i, id] of entry.variables.entries()) {
      const found = columnOf(table, `asked_${i}`);
      // A table holds null for what is infinite or undefined.
      const isOff = (row: number[], at: number) =>
        Number.isFinite(row[i + 1])
          ? !(
              Math.abs((found[at] ?? Number.NaN) - row[i + 1]) <=
              entry.absolute + entry.relative * Math.abs(row[i + 1])
            )
          : Number.isFinite(found[at]);
      const at = expected.findIndex(isOff);
      if (at >= 0) return `${id} is ${found[at]} at t = ${expected[at][0]}, not ${expected[at][i + 1]}.`;
    }
  });
}

/** `expected` has each state's value at t = 100, and its largest size. */
export function runBioModel(file: string, expected: Record<string, [number, number]> = {}): Promise<Verdict> {
  const states = Object.entries(expected);
  const outputs = Object.fromEntries(states.map(([id], i) => [`asked_${i}`, nameOf(id)]));
  return judge(file, { end: 100, points: 101, outputs }, (table) => {
    for (const [i, [id, [value, size]]] of states.entries()) {
      const found = columnOf(table, `asked_${i}`).at(-1) ?? Number.NaN;
      if (!(Math.abs(found - value) <= 1e-3 * size)) return `${id} is ${found}, not ${value} (of ${size}).`;
    }
  });
}
