import { bundledNames, bundledPath } from '../node/files/bundled.ts';
import { loadStudy } from '../node/files/load-study.ts';

export interface Example {
  /** What to give as FILE. */
  name: string;
  title: string;
  description?: string;
  /** What it sweeps. Empty for a plain model. */
  swept: string[];
}

/** The bundled models and sweeps. */
export function examples(): Promise<Example[]> {
  return Promise.all(
    bundledNames().map(async (name) => {
      const study = await loadStudy(bundledPath(name) as string);
      return { name, title: study.name, description: study.description, swept: study.axes.map((axis) => axis.name) };
    }),
  );
}
