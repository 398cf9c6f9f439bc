import { Command } from 'commander';
import { VERSION } from '../results/metadata.ts';
import { addAnalyze } from './commands/analyze.ts';
import { addBasins } from './commands/basins.ts';
import { addBench } from './commands/bench.ts';
import { addBifurcate } from './commands/bifurcate.ts';
import { addCertify } from './commands/certify.ts';
import { addDevices } from './commands/devices.ts';
import { addExamples } from './commands/examples.ts';
import { addFit } from './commands/fit.ts';
import { addInit } from './commands/init.ts';
import { addLyapunov } from './commands/lyapunov.ts';
import { addMerge } from './commands/merge.ts';
import { addPlot } from './commands/plot.ts';
import { addRun } from './commands/run.ts';
import { addSensitivity } from './commands/sensitivity.ts';
import { addSimulate } from './commands/simulate.ts';
import { addSubmit } from './commands/submit.ts';
import { addView } from './commands/view.ts';
import { exitOnClosedPipe, reportFailure, withUsageHint } from './failure.ts';
import { addPlotFlag } from './plot-flag.ts';

const program = new Command('episweep')
  .description('Sweep, analyse and draw ODE models. FILE is a path, or the name of a bundled example.')
  .version(VERSION)
  .configureOutput({ outputError: (message, write) => write(withUsageHint(message)) })
  .exitOverride();

// Each command loads its library function only when it runs, which keeps start-up short.
const ANALYSES = [
  addRun,
  addSimulate,
  addAnalyze,
  addFit,
  addLyapunov,
  addSensitivity,
  addBifurcate,
  addBasins,
  addCertify,
];
const TOOLS = [addPlot, addView, addMerge, addSubmit, addExamples, addInit, addDevices, addBench];
for (const addCommand of [...ANALYSES, ...TOOLS]) addCommand(program);

addPlotFlag(program);
exitOnClosedPipe();
program.parseAsync().catch(reportFailure);
