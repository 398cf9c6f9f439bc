import { button, fill, html } from './dom.ts';

export type PageLayout = ReturnType<typeof buildLayout>;

/** A small screen shows one of these with the chart. */
const PANES = { controls: 'Sliders', editor: 'Edit', about: 'Equations' };

/** The page's fixed parts. What goes in them is filled in by the app. */
export function buildLayout(stage: HTMLElement) {
  const parts = {
    main: html('main'),
    actions: html('div', { id: 'actions', role: 'toolbar', 'aria-label': 'Open and share' }),
    fileName: html('span', { id: 'file-name' }),
    tabs: html('nav', { id: 'tabs', 'aria-label': 'Analysis' }),
    notice: html('p', { id: 'notice', role: 'alert' }),
    problem: html('p', { id: 'problem', role: 'alert' }),
    frame: html('div', { id: 'frame' }, stage),
    progress: html('progress', { max: 1, 'aria-label': 'Progress' }),
    tools: html('div', { id: 'tools' }),
    saving: html('div', { id: 'saving', role: 'toolbar', 'aria-label': 'Save' }),
    verdict: html('summary', { id: 'verdict' }),
    status: html('p', { id: 'status', role: 'status' }),
    device: html('div'),
    estimates: html('div', { id: 'estimates' }),
    warnings: html('div', { id: 'warnings' }),
    setupControls: html('section', { id: 'setup-controls' }),
    parameterControls: html('section', { id: 'parameter-controls' }),
    chartControls: html('section', { id: 'chart-controls' }),
    editor: html('section', { id: 'editor', 'aria-label': 'Model', hidden: '' }),
    run: html('section', { id: 'run', hidden: '' }),
    threshold: html('section', { id: 'threshold' }),
    flow: html('section', { id: 'flow' }),
    model: html('section', { id: 'model' }),
  };
  const { tabs, notice, problem, frame, progress, tools, saving, verdict, status, device, warnings } = parts;
  const details = html('details', { id: 'details' }, verdict, status, device);
  const panes = Object.entries(PANES).map(([pane, title]) =>
    button(title, () => showPane(pane), { 'data-pane': pane }),
  );
  document.body.prepend(html('header', {}, html('h1', {}, 'episweep', parts.fileName), parts.actions), parts.main);
  fill(
    parts.main,
    parts.editor,
    html('section', { id: 'figure' }, tabs, notice, problem, frame, progress, html('nav', { id: 'panes' }, ...panes)),
    html('section', { id: 'caption' }, html('div', { id: 'bar' }, tools, saving), details, warnings, parts.estimates),
    html('aside', { id: 'controls' }, parts.setupControls, parts.parameterControls, parts.chartControls),
    html('div', { id: 'side' }, parts.run, html('div', { id: 'about' }, parts.threshold, parts.flow, parts.model)),
  );
  showPane('controls');
  return parts;
}

export function showPane(pane: string): void {
  if (document.body.dataset.pane !== pane) scrollTo(0, 0);
  document.body.dataset.pane = pane;
  for (const one of document.querySelectorAll<HTMLElement>('#panes button'))
    one.ariaPressed = `${one.dataset.pane === pane}`;
}

/** Calls `open` with the files that are dropped anywhere on the page. */
export function acceptDrops(open: (files: File[]) => void): void {
  const { classList } = document.body;
  addEventListener('dragover', (event) => {
    if (!event.dataTransfer?.types.includes('Files')) return;
    event.preventDefault();
    classList.add('is-drop-target');
  });
  addEventListener('dragleave', ({ relatedTarget }) => relatedTarget === null && classList.remove('is-drop-target'));
  // Caught on the way down, or the editor would paste the file's text.
  addEventListener(
    'drop',
    (event) => {
      classList.remove('is-drop-target');
      if (!event.dataTransfer?.files.length) return;
      event.preventDefault();
      event.stopPropagation();
      open([...event.dataTransfer.files]);
    },
    true,
  );
}

/** A button that asks for files with these endings, and the hidden field that it needs. */
export function openButton(endings: readonly string[], open: (files: File[]) => void): HTMLElement[] {
  const picker = html('input', { type: 'file', multiple: '', accept: endings.join(), hidden: '' });
  picker.addEventListener('change', () => {
    if (picker.files?.length) open([...picker.files]);
    picker.value = '';
  });
  return [button('Open…', () => picker.click(), { id: 'open', title: 'Or drop files on the page' }), picker];
}
