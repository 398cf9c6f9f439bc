import { readFileSync } from 'node:fs';

export const reference = JSON.parse(readFileSync('test/data/reference.json', 'utf8'));

/** Each case of reference.json that has `key`. */
export function casesWith(key: string) {
  return Object.entries(reference)
    .filter(([, cases]) => Array.isArray(cases))
    .flatMap(([name, cases]) => cases.map((entry) => ({ name, set: {}, ...entry })))
    .filter((entry) => key in entry);
}
