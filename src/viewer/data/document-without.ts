import type { SweepDocument } from '../../model/document/sweep-document.ts';
import type { Study } from '../../model/study.ts';
import { namesOf } from './dataset.ts';

/** A study's file without some sections, and without what `about` says of the names that they declared. */
export function documentWithout(study: Study, ...keys: (keyof SweepDocument)[]): SweepDocument {
  const { model, about, document } = study;
  const [lost, kept] = [true, false].map((isLost) =>
    (['outputs', 'measures'] as const).flatMap((key) => (keys.includes(key) === isLost ? namesOf(study[key]) : [])),
  );
  const isDeclared = (name: string): boolean =>
    kept.includes(name) || [model.parameters, model.initial, model.definitions].some((names) => names.has(name));
  const described = [...about].filter(([name]) => isDeclared(name) || !lost.includes(name));
  const whole = described.length < about.size ? { ...document, about: Object.fromEntries(described) } : document;
  return Object.fromEntries(Object.entries(whole).filter(([key]) => !keys.includes(key as keyof SweepDocument)));
}
