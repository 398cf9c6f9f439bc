import { InputError } from '../../model/errors.ts';
import type { ResultMetadata } from '../../results/metadata.ts';

/** A type's name, a list of things alike, or an object whose keys may end in `?`. The key `*` stands for all. */
type Form = string | [Form] | { [key: string]: Form };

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

function fits(value: unknown, form: Form): boolean {
  if (typeof form === 'string') return form.split(' or ').includes(value === null ? 'null' : typeof value);
  if (Array.isArray(form)) return Array.isArray(value) && value.every((item) => fits(item, form[0]));
  if (typeof value !== 'object' || value === null) return false;
  return Object.entries(form).every(([key, inner]) => {
    if (key === '*') return Object.values(value).every((item) => fits(item, inner));
    const field = (value as Record<string, unknown>)[key.replace('?', '')];
    return (key.endsWith('?') && field === undefined) || fits(field, inner);
  });
}

/** The reader checks what all results share. This checks what each kind adds. */
export function checkMetadata(metadata: ResultMetadata | undefined): void {
  if (metadata && !fits(metadata, FORMS.get(metadata.kind) ?? {}))
    throw new InputError('the description of the run in this result is damaged.');
}
