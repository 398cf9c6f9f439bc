import { BLOCK_IDS, type Embedded, type EmbeddedWorkbench } from '../../embedded.ts';
import { createApp } from '../app.ts';
import { jsonBlock } from '../blocks.ts';
import { embeddedResult } from '../open-result.ts';
import { startWorkbench } from './workbench.ts';

const app = createApp();
const workbench = jsonBlock(BLOCK_IDS.workbench) as EmbeddedWorkbench;
const result = jsonBlock(BLOCK_IDS.result) as Embedded | undefined;
// The first picture is then drawn at the width that it will keep.
app.layout.editor.hidden = !workbench.project;

Promise.resolve(result && embeddedResult(app, result))
  .then((opened) => startWorkbench(app, workbench, opened))
  .catch(app.fail);
