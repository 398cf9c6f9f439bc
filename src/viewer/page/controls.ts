import { namesOf } from '../data/dataset.ts';
import type { View } from '../view.ts';
import { chartControls } from './chart-controls.ts';
import { button, type Child, refiller } from './dom.ts';
import type { PageLayout } from './layout.ts';
import { type ControlGroup, parameterControls } from './parameter-controls.ts';
import { variedIn } from './rerun.ts';
import { type AnalysisSetup, analysesFor, analysisOn } from './setup.ts';
import { setupControls } from './setup-controls.ts';
import type { Opened, Shown } from './shown.ts';
import type { AnalysisName, PageState } from './state.ts';

const TAB_TITLES: Record<AnalysisName, string> = {
  series: 'Time series',
  sweep: 'Sweep',
  fit: 'Fit',
  r0: 'R₀ map',
  regime: 'Regime',
  bifurcation: 'Bifurcation',
  basins: 'Basins',
};

export interface Controls {
  show(opened: Opened, setup: AnalysisSetup | undefined, shown: Shown | undefined): void;
}

/** The tabs and the column of controls. A part is made again only when it must be, so a slider is never lost in a drag. */
export function createControls(
  layout: PageLayout,
  current: () => PageState,
  update: (state: PageState) => void,
): Controls {
  const [tabs, chart] = [layout.tabs, layout.chartControls].map(refiller);
  const [axes, sliders] = [layout.setupControls, layout.parameterControls].map(following);
  const change = (some: Partial<PageState>): void => update({ ...current(), ...some });
  /** The view that the chart's own controls last made, and so already show. */
  let adjusted: View | undefined;
  let builtFor: View | undefined;

  function following(element: Element): (key: unknown[], make: () => ControlGroup | undefined) => void {
    const refill = refiller(element);
    let group: ControlGroup | undefined;
    return (key, make) => {
      refill(key, () => {
        group = make();
        return group?.children ?? [];
      });
      group?.show(current());
    };
  }

  function set(name: string, value: number | undefined): void {
    const others = [...current().set].filter(([other]) => other !== name);
    change({ set: new Map(value === undefined ? others : [...others, [name, value]]) });
  }

  const events = {
    replace: (view: View): void => change({ view }),
    adjust(some: View): void {
      adjusted = { ...current().view, ...some };
      change({ view: adjusted });
    },
  };

  function tabOf(opened: Opened, analysis: AnalysisName, isOn: boolean): Child {
    const view = analysis === opened.analysis ? opened.home : {};
    const attributes = { id: `tab-${analysis}`, 'aria-pressed': `${isOn}` };
    return button(TAB_TITLES[analysis], () => isOn || change({ analysis, view, run: undefined }), attributes);
  }

  return {
    show(opened, setup, shown) {
      const { view } = current();
      const [offered, on] = [analysesFor(opened), analysisOn(opened, current())];
      tabs([offered.join(), on, opened.home], () => offered.map((name) => tabOf(opened, name, name === on)));

      const varied = setup ? variedIn(setup) : [];
      sliders([setup?.study, varied.join()], () => setup && parameterControls(setup.study, varied, set));
      axes(
        [setup?.study, setup?.analysis, setup?.diagram, varied.join(), setup?.again?.sliced.join()],
        () => setup && setupControls(setup, (some) => change(some(current()))),
      );

      if (view !== adjusted) builtFor = view;
      const { whole, choice } = shown ?? {};
      const slices = whole?.grid?.filter(({ name }) => choice?.sliced.includes(name));
      const isLean = shown?.recomputed?.only !== undefined && setup?.analysis === 'sweep' && !setup.again;
      const more = isLean ? [...setup.study.model.states, ...namesOf(setup.study.measures)] : [];
      const hasFixedAxes = !!setup?.chosenBy && !setup.diagram && !setup.again && setup.axes.length <= 2;
      chart([builtFor, hasFixedAxes, JSON.stringify([choice, slices, more, namesOf(whole?.columns ?? [])])], () =>
        whole && choice ? chartControls(whole, () => current().view, choice, events, { hasFixedAxes, more }) : [],
      );
    },
  };
}
