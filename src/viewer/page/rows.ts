import type { BasinsMetadata } from '../../results/kinds.ts';
import type { Computing } from '../worker/protocol.ts';
import { createRecomputer } from './recomputer.ts';
import { endKeyOf, passesFor } from './rerun.ts';
import type { AnalysisSetup } from './setup.ts';
import type { Opened, Recomputed } from './shown.ts';
import type { PageState } from './state.ts';
import { changesIn } from './status.ts';

/** Keeps the computed rows in step with what the page asks for. */
export interface RowKeeper {
  readonly recomputed: Recomputed | undefined;
  readonly isBusy: boolean;
  /** Why the last job failed, or that it was stopped. */
  readonly problem: string | undefined;
  follow(opened: Opened, setup: AnalysisSetup | undefined, state: PageState): void;
  /** Gives the Arrow file behind the view, at once or when it has been computed. */
  withFile(use: (file: Blob | string) => void): void;
  stop(): void;
  forget(): void;
  prepare(): void;
}

export function createRowKeeper(onChange: () => void, onProgress: (fraction?: number) => void): RowKeeper {
  let recomputed: Recomputed | undefined;
  let problem: string | undefined;
  let last: Parameters<RowKeeper['follow']> | undefined;
  /** The job that `recomputed` answers, or soon will. */
  let asked = '';
  let useFile: ((file: Blob) => void) | undefined;
  /** Counts the models that were open, so that a late answer about an earlier one is dropped. */
  let era = 0;

  const recomputer = createRecomputer(onProgress, (message) => {
    if (recomputed?.setup.again) recomputed = undefined;
    [problem, useFile] = [message, undefined];
    onChange();
  });

  function follow(opened: Opened, setup: AnalysisSetup | undefined, state: PageState): void {
    last = [opened, setup, state];
    const isChanged =
      state.set.size + state.zoom.size > 0 || (setup && state[endKeyOf(setup)]) !== undefined || useFile !== undefined;
    if (!setup || setup.obstacle || (setup.again && !isChanged)) {
      recomputer.stop();
      [recomputed, asked, problem, useFile] = [undefined, '', undefined, undefined];
      return;
    }
    // A large page holds rounded numbers and a map may lack columns, so such rows are computed again to be saved.
    const isSweep = setup.analysis === 'sweep';
    const only = useFile && isSweep ? undefined : setup.only;
    const passes = passesFor({ ...setup, only }, state);
    const keyFor = (part?: string): string => JSON.stringify([setup.analysis, { ...passes.at(-1), only: part }]);
    // Rows with every column serve any map.
    if (asked === keyFor(only) || (isSweep && asked === keyFor())) return;
    [asked, problem] = [keyFor(only), undefined];
    const [notes, own] = [changesIn(setup, passes[0]), era];
    recomputer.ask(passes, (computed, isLast) => {
      if (own !== era) return;
      recomputed = { ...computed, setup, notes, only, isLast };
      keepCertificate(recomputed, passes[0]);
      if (isLast) useFile?.(computed.file);
      if (isLast) useFile = undefined;
      onChange();
    });
  }

  return {
    get recomputed() {
      return recomputed;
    },
    get isBusy() {
      return recomputer.isBusy;
    },
    get problem() {
      return problem;
    },
    follow,
    prepare: recomputer.prepare,
    withFile(use) {
      if (!last) return;
      const isLacking = recomputer.isBusy || (recomputed?.setup.analysis === 'sweep' && recomputed.only);
      const file = isLacking ? undefined : (recomputed?.file ?? last[0].file);
      if (file) return use(file);
      useFile = use;
      follow(...last);
      onChange();
    },
    stop() {
      recomputer.stop();
      [asked, problem, useFile] = ['', 'Stopped before the picture was finished.', undefined];
      onChange();
    },
    forget() {
      recomputer.stop();
      era++;
      [recomputed, asked, problem, useFile] = [undefined, '', undefined, undefined];
    },
  };
}

/** A certificate holds for any region of the same model, and for no other model. */
function keepCertificate({ data, setup }: Recomputed, { overrides: { set = {} } }: Computing): void {
  const { certificate } = (setup.again?.data.metadata ?? {}) as Partial<BasinsMetadata>;
  if (certificate && Object.keys(set).length === 0) Object.assign(data.metadata as object, { certificate });
}
