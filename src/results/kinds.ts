import type { ResultMetadata } from './metadata.ts';

type State = Record<string, number>;

/**
 * Columns: the parameter, `R0` (in an epidemic model), the states, `branch` (from 1), `stability` (`stable`,
 * `unstable` or `non-hyperbolic`) and `point` (a special point's type, else null). Rows run along each branch.
 * With cycles, also `period`, `multiplier` and the `extremeColumns` of each state, which are null for an equilibrium.
 */
export interface BranchesMetadata extends ResultMetadata {
  kind: 'branches';
  parameter: string;
  /** At how many values equilibria were searched for. */
  searches?: number;
  /** Present if cycles were followed. */
  cycles?: unknown[];
  forcing_period?: number;
  points: { type: string; value: number; state: State; direction?: string | null; R0?: number | null }[];
}

/** The columns of a state's least and greatest value along a cycle. */
export const extremeColumns = (state: string): string[] => [`${state}_min`, `${state}_max`];

/**
 * Columns: the two parameters, `R0` (in an epidemic model), the states, `curve` (from 1), `type`, `sense`, `point` and
 * `stable`. Rows run along each curve. After them come the rows of a grid, which have `stable` and no `curve`.
 */
export interface BifurcationMapMetadata extends ResultMetadata {
  kind: 'bifurcation-map';
  parameters: string[];
  /** The grid's count of each parameter. The first varies fastest. */
  grid: number[];
  /** Along how many lines each way, within the box, curves were searched for. */
  searches?: number;
}

/**
 * Columns: the parameter, the states, `extremum` (`max`, `min`, or null for a final state; absent with a period),
 * `behaviour`, `cycle_length` and `status`. Each parameter value has many rows, in order of time.
 */
export interface OrbitMetadata extends ResultMetadata {
  kind: 'orbit';
  parameter: string;
  /** With a period, rows are one period apart. Without, each is a local extremum of `variable`. */
  period: number | null;
  variable: string;
  /** Whether runs that had not settled could go on past the end. */
  extend?: boolean;
}

export const USUAL_QUANTILES: number[] = [0.025, 0.25, 0.5, 0.75, 0.975];

/** These fields are present if the table holds quantiles over the runs, with a column `quantile`, and not the runs. */
export interface TrajectoryMetadata extends ResultMetadata {
  kind: 'trajectory';
  quantiles?: number[];
  /** All the rows of the sweep, and those of them that were left out. */
  runs?: number;
  failed_runs?: number;
  /** How far a quantile's rank may be off, as a share of the runs. Zero if the quantiles are exact. */
  rank_error?: number;
}

export interface AttractorMetadata {
  /** Its text in the `attractor` column. */
  label: string;
  type: 'equilibrium' | 'cycle' | 'other';
  /** The equilibrium, or a point on the attractor. */
  state: State;
  fraction: number;
  interval: [number, number] | null;
  /** Points along a cycle, for drawing it. */
  outline?: State[];
}

/** Columns: those swept, `attractor` (a label, `diverged` or `undecided`) and `time_to_arrive`, among others. */
export interface BasinsMetadata extends ResultMetadata {
  kind: 'basins';
  attractors: AttractorMetadata[];
  /** Fractions of the rows. */
  diverged?: number;
  undecided?: number;
  /** Every equilibrium, attracting or not. Absent if a parameter is swept. */
  equilibria?: { state: State; stability: string }[];
  /** Present if a parameter is swept: for each of its values, the fraction of starts with each label. */
  fractions?: { parameter: string; values: number[]; byLabel: Record<string, number[]> };
  /** The proven region is the part of V <= level that holds `equilibrium`. */
  certificate?: { V: string; level: number; equilibrium: State };
}

/** An end that the data leave open is null. */
export type OpenInterval = [low: number | null, high: number | null];

/** What `fit` found. Parameters go by the names of the file's `sweep`. */
export interface FitSummary {
  best: Record<string, number>;
  log_likelihood: number;
  aic: number;
  /** Absent from older files. */
  deviance?: number;
  observations: number;
  /** 95%, by profile likelihood. */
  intervals: Record<string, OpenInterval>;
  /** Points of each profile: a value, and the greatest log-likelihood with it. */
  profiles: Record<string, [number, number][]>;
  /** Those whose interval is open, and those whose best value is an end of its range. */
  undetermined: string[];
  on_bound: string[];
  /** Other local maxima that fit about as well. */
  other_optima: { values: Record<string, number>; log_likelihood: number }[];
  measures: Record<string, { best: number | string | null }>;
  /** Of parameters and measures, with central 95% intervals. */
  posterior?: Record<string, { median: number | null; interval: OpenInterval }>;
  /** The parameters and measures that count days, each with the date of day 0. */
  dated?: Record<string, string>;
  evaluations: number;
}

/** Columns: those swept, the measures, `log_likelihood` and `status`. The rows are the posterior's draws, or else the best fit alone. */
export interface FitMetadata extends ResultMetadata, FitSummary {
  kind: 'fit';
  /** What is doubtful in the estimates. Absent in the oldest files. */
  warnings?: string[];
}
