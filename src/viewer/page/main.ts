import { BLOCK_IDS, type Embedded } from '../embedded.ts';
import { onNavigation, stateInAddress } from './address.ts';
import { createApp } from './app.ts';
import { jsonBlock } from './blocks.ts';
import { fill } from './dom.ts';
import { acceptDrops, openButton } from './layout.ts';
import { embeddedResult, RESULT_ENDINGS, readResultFile } from './open-result.ts';

// A saved page starts here. workbench/main.ts starts the same app, and adds the editor.
const app = createApp();

function open([file]: File[]): void {
  readResultFile(app, file).then((opened) => {
    document.title = opened.stem;
    app.open(opened);
  }, app.fail);
}

embeddedResult(app, jsonBlock(BLOCK_IDS.result) as Embedded).then((opened) => {
  app.open(opened, stateInAddress(opened.home));
  fill(app.layout.actions, ...openButton(RESULT_ENDINGS, open));
  acceptDrops(open);
  onNavigation(() => app.revise(app.opened, stateInAddress(app.opened.home)));
}, app.fail);
