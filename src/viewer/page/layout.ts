import { html } from './dom.ts';

/** The page's fixed parts. What goes in them is filled in by the app. */
export function buildLayout(stage: HTMLElement) {
  const parts = {
    actions: html('div', { id: 'actions', role: 'toolbar', 'aria-label': 'Open and save' }),
    fileName: html('span', { id: 'file-name' }),
    tools: html('div', { id: 'tools' }),
    problem: html('p', { id: 'problem', role: 'alert' }),
    progress: html('progress', { max: 1, 'aria-label': 'Progress' }),
    status: html('p', { id: 'status', role: 'status' }),
    warnings: html('div', { id: 'warnings' }),
    chartControls: html('section', { id: 'chart-controls' }),
    parameterControls: html('section', { id: 'parameter-controls' }),
    run: html('section', { id: 'run' }),
    model: html('section', { id: 'model' }),
  };
  const { problem, progress, tools, status, warnings } = parts;
  const figure = html('section', { id: 'figure' }, problem, stage, progress, tools, status, warnings);
  const controls = html('aside', { id: 'controls' }, parts.chartControls, parts.parameterControls);
  document.body.prepend(
    html('header', {}, html('h1', {}, 'episweep', parts.fileName), parts.actions),
    html('main', {}, figure, controls, parts.run, parts.model),
  );
  return parts;
}

/** Calls `open` with a file that is dropped anywhere on the page. */
export function acceptDrops(open: (file: File) => void): void {
  const { classList } = document.body;
  addEventListener('dragover', (event) => {
    event.preventDefault();
    classList.add('is-drop-target');
  });
  addEventListener('dragleave', ({ relatedTarget }) => relatedTarget === null && classList.remove('is-drop-target'));
  addEventListener('drop', (event) => {
    event.preventDefault();
    classList.remove('is-drop-target');
    const file = event.dataTransfer?.files[0];
    if (file) open(file);
  });
}
