#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Script } from 'node:vm';
import { orUndefined } from '../model/or-undefined.ts';

// The command is one bundle, with V8's compiled form of it beside it, which halves the time of a small job.
// Another version of V8 ignores that form and compiles the source as usual.
const filename = join(__dirname, 'main.cjs');
const cachedData = orUndefined(() => readFileSync(`${filename}.v8`));

/** The build reads this after a trial run, to save the compiled form. */
export const script: Script = new Script(readFileSync(filename, 'utf8'), { filename, cachedData });
script.runInThisContext()(require, filename);
