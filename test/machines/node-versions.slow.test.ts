import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { BIN } from '../support/command.ts';
import { needs } from '../support/needs.ts';
import { scratchFolder } from '../support/scratch.ts';

const NODES = [20, 22, 24].map((major) => resolve(`node_modules/.cache/nodes/node_modules/node-${major}/bin/node`));
const LOG_AXES = ['--sweep', 'beta=0.013:1.7:60:log', '--sweep', 'I=0.0002:0.09:60:log'];

test.for([
  ['the main job', ['two-city-map', '--sweep', 'beta=0.1:0.5:300']],
  ['log axes', ['sir', ...LOG_AXES]],
  ['a sample of log axes, with adaptive steps', ['sir', ...LOG_AXES, '--sample', '2000', '--method', 'dopri5']],
] as const)('%s: wasm gives equal bits on Node 20, 22 and 24', ([, args], context) => {
  needs(context, 'the Node binaries that .ci/run fetches', NODES.every(existsSync));
  const [first, ...others] = NODES.map((node) => {
    const out = join(scratchFolder(), 'x.csv');
    execFileSync(node, [BIN, 'run', ...args, '--backend', 'wasm', '-o', out]);
    return readFileSync(out, 'utf8').split('\n');
  });
  expect(first.length).toBeGreaterThan(300);
  for (const lines of others) expect(first.filter((line, i) => line !== lines[i]).slice(0, 3)).toEqual([]);
});

test.for(NODES.slice(1))('every back end loads in %s', (node, context) => {
  needs(context, 'the Node binaries that .ci/run fetches', existsSync(node));
  const verdicts = (program: string) =>
    JSON.parse(execFileSync(program, [BIN, 'devices', '--json'], { encoding: 'utf8' }));
  expect(verdicts(node)).toEqual(verdicts(process.execPath));
});
