import { InputError } from '../../model/errors.ts';
import type { ResultMetadata } from '../../results/metadata.ts';
import { type Form, fits } from '../../results/parse-metadata.ts';

/** JSON has no NaN, and writes it as null. */
const NUMBER = 'number or null';
const STATE: Form = { '*': NUMBER };

/** The fields that charts read. */
const FORMS = new Map<string, Form>([
  ['branches', { parameter: 'string', points: [{ type: 'string', value: NUMBER }] }],
  ['orbit', { parameter: 'string', variable: 'string', period: NUMBER }],
  [
    'basins',
    {
      attractors: [{ label: 'string', fraction: NUMBER, state: STATE, 'outline?': [STATE] }],
      'equilibria?': [{ state: STATE, stability: 'string' }],
      'fractions?': { parameter: 'string', values: ['number'], byLabel: { '*': [NUMBER] } },
      'certificate?': { V: 'string', level: 'number', equilibrium: STATE },
    },
  ],
]);

/** The reader checks what all results share. This checks what each kind adds. */
export function checkMetadata(metadata: ResultMetadata | undefined): void {
  if (metadata && !fits(metadata, FORMS.get(metadata.kind) ?? {}))
    throw new InputError('the description of the run in this result is damaged.');
}
