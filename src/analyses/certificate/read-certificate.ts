import { InputError, type Place } from '../../model/errors.ts';
import { flag } from '../../model/option-names.ts';
import { CERTIFICATE_FORMAT, type Certificate } from './certificate.ts';

type Fields = Record<string, unknown>;

const isObject = (value: unknown): value is Fields =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

const isSquare = (value: unknown): boolean =>
  Array.isArray(value) &&
  value.every((row) => Array.isArray(row) && row.length === value.length && row.every(Number.isFinite));

const isWitness = (value: unknown): boolean => isObject(value) && isSquare(value.multiplier) && isSquare(value.gram);

/** Checks only the shape of parsed JSON. Whether it proves anything is for `checkCertificate` to say. */
export function readCertificate(value: unknown, place: Place): Certificate {
  if (!isObject(value) || value.episweep !== 'certificate') {
    const hint = `"episweep certify FILE ${flag('out')} proof.json" saves one.`;
    throw new InputError(`this is not a certificate. ${hint}`, place);
  }
  if (value.format !== CERTIFICATE_FORMAT) {
    const found = JSON.stringify(value.format);
    throw new InputError(`this certificate has format ${found}; this episweep reads ${CERTIFICATE_FORMAT}.`, place);
  }
  const expect = (isRight: boolean, key: string, shape: string): void => {
    if (!isRight) throw new InputError(`"${key}" in this certificate must be ${shape}.`, place);
  };
  const { model, equilibrium, V, level } = value;
  const proof = isObject(value.proof) ? value.proof : {};
  const square = 'a square matrix of numbers';
  const witness = '"multiplier" and "gram", each a square matrix of numbers';
  expect(isObject(model), 'model', 'a sweep file');
  expect(
    isObject(equilibrium) && Object.values(equilibrium).every(Number.isFinite),
    'equilibrium',
    'a number for each state',
  );
  expect(typeof V === 'string', 'V', 'an expression');
  expect(Number.isFinite(level), 'level', 'a number');
  expect(Number.isFinite(proof.level), 'proof.level', 'a number');
  expect(isSquare(proof.frame), 'proof.frame', square);
  expect(isSquare(proof.positive), 'proof.positive', square);
  expect(isWitness(proof.decreasing), 'proof.decreasing', witness);
  expect(Array.isArray(proof.divisors) && proof.divisors.every(isWitness), 'proof.divisors', `a list of ${witness}`);
  return value as unknown as Certificate;
}
