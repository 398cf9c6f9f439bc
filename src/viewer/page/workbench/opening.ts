import { variablesOf } from '../../../../kernels/expression/traverse.ts';
import type { Study } from '../../../model/study.ts';
import { usualValue } from '../ranges.ts';
import { usualAnalysis } from '../setup.ts';
import type { PageState } from '../state.ts';

/** What an example was written for. One that sweeps and measures nothing is for its basins or its bifurcations. */
export function openingOf(study: Study): Pick<PageState, 'analysis' | 'diagram'> {
  const { axes, measures, data, model } = study;
  const isBare =
    axes.length > 0 && measures.length + data.length === 0 && !axes.some(({ distribution }) => distribution);
  if (!isBare) return { analysis: usualAnalysis(study) };
  if (axes.some(({ name }) => model.initial.has(name))) return { analysis: 'basins' };
  const isForced = variablesOf(model.rates).has('t');
  return { analysis: 'bifurcation', diagram: isForced ? 'orbit' : axes.length > 1 ? 'plane' : undefined };
}

/** Where an edit and a control disagree, the one that was used last wins. */
export function afterEdit(state: PageState, before: Study, after: Study): PageState {
  const rangeIn = ({ axes }: Study, column: string): string => {
    const axis = axes.find((one) => one.column === column);
    return `${axis?.from} ${axis?.to}`;
  };
  const isKnown = (name: string): boolean => usualValue(after, name) !== undefined;
  return {
    ...state,
    set: new Map([...state.set].filter(([name]) => usualValue(before, name) === usualValue(after, name))),
    zoom: new Map([...state.zoom].filter(([column]) => rangeIn(before, column) === rangeIn(after, column))),
    run: state.run && [...state.run.keys()].every(isKnown) ? state.run : undefined,
    end: before.time?.end === after.time?.end ? state.end : undefined,
    infected: after.model.infected.length === 0 ? state.infected : undefined,
  };
}
