import type { ExampleTexts, Project } from '../load/project.ts';
import type { Dataset, Outline } from './data/dataset.ts';
import type { View } from './view.ts';

/** What a page knows of its result at the start. Columns and worker scripts follow as blocks of deflated base64. */
export interface Embedded {
  data: Omit<Dataset, 'columns'> & Outline;
  /** The length of each column. */
  kept: number;
  view: View;
  /** For naming the files that are saved. */
  stem: string;
  /** True if the page holds the Arrow file too, as it does a small one. */
  hasFile: boolean;
  /** Where the server has the whole file, under `view`. */
  download?: string;
}

/** What a page with the editor knows besides. */
export interface EmbeddedWorkbench {
  examples: ExampleTexts;
  /** What it opens on. Any result in the page was made from this. */
  project?: Project;
  /** Where the server sends the project whenever its files are saved. */
  changes?: string;
}

export const BLOCK_IDS = {
  workbench: 'episweep-workbench',
  reader: 'episweep-reader',
  result: 'episweep-result',
  column: (index: number): string => `episweep-column-${index}`,
  fonts: 'episweep-fonts',
  file: 'episweep-file',
  session: 'episweep-session',
  thread: 'episweep-thread',
};
