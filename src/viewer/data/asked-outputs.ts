import type { Study } from '../../model/study.ts';
import { namesAsked, type View } from '../view.ts';

/** True of a `define`, an input or an output, unless a measure has its name. */
export const isOfTime = ({ model, outputs, measures }: Study, name: string): boolean =>
  (model.definitions.has(name) || outputs.some((one) => one.name === name)) &&
  !measures.some((one) => one.name === name);

/** What a view names that `simulate` writes only when asked to. */
export function outputsAsked({ model, outputs }: Study, view: View): string[] {
  const isWritten = (name: string): boolean => outputs.some((one) => one.name === name);
  return namesAsked(view).filter(
    (name) => (model.definitions.has(name) || model.parameters.has(name)) && !isWritten(name),
  );
}
