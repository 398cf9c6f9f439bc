export type { Attractor } from './analyses/basins/summary.ts';
export type { Certificate } from './analyses/certificate/certificate.ts';
export { type AnalyzeOptions, type AnalyzeResult, analyze } from './api/analyze.ts';
export { type BasinsOptions, type BasinsResult, basins } from './api/basins.ts';
export { type BenchOptions, type BenchResult, bench } from './api/bench.ts';
export {
  type BifurcateOptions,
  type BifurcateResult,
  type BranchesResult,
  bifurcate,
  type OrbitResult,
} from './api/bifurcate.ts';
export { type CertifyOptions, type CertifyResult, certify, verifyCertificate } from './api/certify.ts';
export { type Device, type DevicesResult, devices } from './api/devices.ts';
export { type EstimateResult, estimate } from './api/estimate.ts';
export { type Example, examples } from './api/examples.ts';
export { type FitOptions, type FitResult, fit } from './api/fit.ts';
export { type InitOptions, init } from './api/init.ts';
export { type LyapunovOptions, type LyapunovResult, lyapunov } from './api/lyapunov.ts';
export { type MergeOptions, type MergeResult, merge } from './api/merge.ts';
export type { StudyOptions, TableOptions } from './api/options.ts';
export { type PlotOptions, type PlotResult, plot } from './api/plot.ts';
export { type ReadResultOptions, type ResultTable, readResult } from './api/read-result.ts';
export { type RunOptions, type RunResult, run } from './api/run.ts';
export { type SensitivityOptions, type SensitivityResult, sensitivity } from './api/sensitivity.ts';
export { type SimulateOptions, type SimulateResult, simulate } from './api/simulate.ts';
export { site } from './api/site.ts';
export { type SubmitOptions, type SubmitResult, submit } from './api/submit.ts';
export { type ServedPage, type Viewer, type ViewOptions, view } from './api/view.ts';
export type { EngineOptions } from './backends/engine.ts';
export type { Overrides } from './model/document/overrides.ts';
export type { AxisDocument, SweepDocument, Value } from './model/document/sweep-document.ts';
export { InputError, RunError } from './model/errors.ts';
export type { Source } from './node/files/load-study.ts';
export type { Accuracy, ResultMetadata } from './results/metadata.ts';
export type { Progress } from './run/control.ts';
export type { View } from './viewer/view.ts';
