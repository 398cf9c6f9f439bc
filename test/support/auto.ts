import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { polishEquilibrium } from '../../src/dynamics/equilibria/find-equilibria.ts';
import { compileSystem } from '../../src/dynamics/system.ts';
import { studyFrom } from '../../src/model/study.ts';

/** A model, and what AUTO must be told by hand to draw the diagram that one command of ours does. */
export interface AutoCase {
  model: {
    parameters: Record<string, number>;
    /** AUTO starts from here, so it is near an equilibrium at the parameters' values. */
    states: Record<string, number>;
    equations: Record<string, string>;
    infected?: string[];
  };
  /** With one range, cycles are followed. With two, curves. */
  sweep: Record<string, { from: number; to: number }>;
  /** More equilibria to start from, as changes to the parameters and states. */
  starts?: Record<string, number>[];
  /** The longest step: along equilibria and their curves, and along cycles. */
  steps: [number, number];
  /** Where AUTO stops following a cycle. If `isHomoclinic`, that end is reported. */
  longestPeriod?: number;
  isHomoclinic?: boolean;
  intervals?: number;
  /** For each branch of cycles that ends at a Hopf point, its folds. AUTO takes that point for one more, and would turn back there. */
  folds?: number[];
  /** AUTO needs tight tolerances to find the period at a fold on a canard. It is timed without them. */
  hasCanards?: boolean;
  /** For AUTO, which needs states of similar size, in place of `model`. */
  restated?: Pick<AutoCase['model'], 'states' | 'equations'>;
}

export interface AutoPoint {
  type: string;
  values: number[];
  period?: number;
  /** Of an equilibrium. */
  state?: number[];
}

function fortranOf({ model, restated, sweep }: AutoCase): string {
  const { states, equations } = restated ?? model;
  const [names, swept] = [Object.keys(states), Object.keys(sweep)];
  const real = (number: number | string): string => `(${Number(number).toExponential().replace('e', 'd')})`;
  const term = (word: string): string => {
    if (word.startsWith('^')) return `**${word.slice(1)}`;
    if (/^\d/.test(word)) return real(word);
    if (names.includes(word)) return `U(${names.indexOf(word) + 1})`;
    if (swept.includes(word)) return `PAR(${swept.indexOf(word) + 1})`;
    return word in model.parameters ? real(model.parameters[word]) : word;
  };
  const rates = names.map(
    (name, i) =>
      `F(${i + 1}) = ${equations[name].replace(/\^\d+|\d[\d.]*|[A-Za-z]\w*/g, term).replace(/ ([+-]) /g, ' &\n $1 ')}`,
  );
  const unused = ['STPNT', 'BCND', 'ICND', 'FOPT', 'PVLS'].map((name) => `SUBROUTINE ${name}\nEND\n`);
  const [n, k] = [names.length, swept.length];
  // Derivatives are by the complex step, so they are exact and owe nothing to our own.
  return `SUBROUTINE RATES(U,PAR,F)
COMPLEX(8) U(*),PAR(*),F(*)
${rates.join('\n')}
END
SUBROUTINE FUNC(NDIM,U,ICP,PAR,IJAC,F,DFDU,DFDP)
INTEGER NDIM,ICP(*),IJAC,J
DOUBLE PRECISION U(NDIM),PAR(*),F(NDIM),DFDU(NDIM,*),DFDP(NDIM,*)
COMPLEX(8) Z(${n + k}),G(${n})
DO J=0,MERGE(0,${n + k},IJAC==0)
Z=[U,PAR(1:${k})]
IF(J>0) Z(J)=Z(J)+(0d0,1d-30)
CALL RATES(Z,Z(${n + 1}),G)
IF(J==0) F=REAL(G)
IF(J>0.AND.J<=${n}) DFDU(:,J)=AIMAG(G)*1d30
IF(J>${n}.AND.IJAC==2) DFDP(:,J-${n})=AIMAG(G)*1d30
END DO
END
${unused.join('')}`;
}

/** Debian's folder of AUTO's objects. They are linked and run directly, which leaves out the start of its Python shell. */
const LIBRARY = '/usr/lib/auto-07p/lib';
const COMPILE = `gfortran -O2 -fopenmp model.f90 ${LIBRARY}/*.o -o model`;
/** In the folder of `runAuto`, this does AUTO's work again, with none of ours between its runs. */
export const REPEAT_AUTO: string[] = [
  'sh',
  '-ec',
  `${COMPILE}; for run in run-*; do cd $run; ../model 2>&1; cd ..; done`,
];
export const hasAuto = (): boolean => existsSync(LIBRARY) && spawnSync('gfortran', ['--version']).status === 0;

const OF_EQUILIBRIA: Record<string, string> = { LP: 'fold', HB: 'hopf', BP: 'transcritical' };
const OF_CURVES: Record<string, string> = {
  CP: 'cusp',
  BT: 'bogdanov-takens',
  GH: 'generalized-hopf',
  ZH: 'zero-hopf',
};
const OF_CYCLES: Record<string, string> = { LP: 'cycle-fold', PD: 'period-doubling', TR: 'torus', BP: 'cycle-branch' };

/** A labelled solution, with all its parameters, and the text of the file to restart from. */
interface Label {
  code: string;
  label: number;
  parameters: number[];
  /** At time 0, with whatever else AUTO solves for after it. */
  state: number[];
  file: string;
}

function runOnce(parent: string, constants: Record<string, number | string>, from?: Label): Label[] {
  const folder = mkdtempSync(join(parent, 'run-'));
  const lines = Object.entries({ ...constants, IRS: from?.label ?? 0 }).map(([name, value]) => `${name} = ${value}\n`);
  writeFileSync(join(folder, 'fort.2'), lines.join(''));
  writeFileSync(join(folder, 'fort.3'), from?.file ?? '');
  const log = execFileSync('../model', {
    cwd: folder,
    encoding: 'utf8',
    stdio: 'pipe',
    env: { ...process.env, OMP_NUM_THREADS: '1' },
  });
  const codes = new Map(
    [...log.matchAll(/^ *-?\d+ +-?\d+ +([A-Z][A-Z\d]) +(\d+) /gm)].map(([, code, label]) => [Number(label), code]),
  );
  const file = readFileSync(join(folder, 'fort.8'), 'utf8');
  const rows = file.trimEnd().split('\n');
  const labels: Label[] = [];
  for (let at = 0; at < rows.length - 1; ) {
    const header = rows[at].trim().split(/\s+/).map(Number);
    const [label, length, count] = [header[3], header[8], header[11]];
    const state = rows[at + 1].trim().split(/\s+/).slice(1).map(Number);
    at += length + 1;
    const parameters = rows
      .slice(at - Math.ceil(count / 7), at)
      .join(' ')
      .trim()
      .split(/\s+/)
      .map(Number);
    labels.push({ code: codes.get(label) ?? '', label, parameters, state, file });
  }
  return labels;
}

/** The equilibria to start from, as AUTO's constants. It takes a start as it is, so each is refined first. */
function autoStarts({ model, restated, sweep, starts = [] }: AutoCase): { U: string; PAR: string }[] {
  const { states, equations } = restated ?? model;
  const system = compileSystem(
    studyFrom({ parameters: model.parameters, states, equations }).model,
    Object.keys(sweep),
  );
  const listed = (values: ArrayLike<number>): string =>
    `{${Array.from(values, (value, k) => `${k + 1}: ${value}`).join(', ')}}`;
  return [{}, ...starts].map((changes) => {
    const values: Record<string, number> = { ...model.parameters, ...states, ...changes };
    system.setFree(Object.keys(sweep).map((name) => values[name]));
    return {
      U: listed(
        polishEquilibrium(
          system,
          Object.keys(states).map((name) => values[name]),
        ) ?? [],
      ),
      PAR: listed(system.freeValues),
    };
  });
}

/**
 * The points that AUTO-07p finds, once each. It compiles the model in `folder` and follows the equilibria both ways,
 * and then each fold and Hopf point in two parameters, or else the cycles of each Hopf point. With `isTight`, it
 * solves for cycles more closely.
 */
export function runAuto(problem: AutoCase, folder: string, isTight = false): AutoPoint[] {
  const { model, restated, sweep, steps, longestPeriod = 1e4, isHomoclinic, intervals = 60 } = problem;
  writeFileSync(join(folder, 'model.f90'), fortranOf(problem));
  execFileSync('sh', ['-ec', COMPILE], { cwd: folder });
  const bounds = Object.values(sweep).map(({ from, to }, k) => `${k + 1}: [${from}, ${to}]`);
  const isMap = bounds.length === 2;
  const common = {
    ...{
      NDIM: Object.keys((restated ?? model).states).length,
      IPS: 1,
      ISP: 2,
      ILP: 1,
      ISW: 1,
      JAC: 1,
      MXBF: 0,
      IID: 0,
    },
    ...{ EPSL: 1e-9, EPSU: 1e-9, EPSS: 1e-7, ITMX: 20, ITNW: 8, NWTN: 3, DSMIN: 1e-9, DSMAX: steps[0], IADS: 1 },
    ...{ NTST: intervals, NCOL: 4, IAD: 3, NMX: 5000, NPR: 100000, ICP: '[1]', UZSTOP: `{${bounds[0]}}` },
  };
  const found: AutoPoint[] = [];
  const isNear = (a: number, b: number): boolean => Math.abs(a - b) < 1e-5 * (Math.abs(a) + 1e-3);
  function note(labels: readonly Label[], types: Record<string, string>): void {
    for (const { code, parameters, state } of labels) {
      const [type, values] = [types[code], parameters.slice(0, bounds.length)];
      const isKnown = found.some(
        (known) => known.type === type && known.values.every((value, k) => isNear(value, values[k])),
      );
      if (type && !isKnown)
        found.push({ type, values, ...(types === OF_CYCLES ? { period: parameters[10] } : { state }) });
    }
  }

  const lines = autoStarts(problem).flatMap((start) =>
    [1, -1].flatMap((way) => runOnce(folder, { ...common, ...start, DS: (way * steps[0]) / 10 })),
  );
  if (!isMap) note(lines, OF_EQUILIBRIA);
  /** Points of the lines that a curve or a branch has gone through already. */
  const passed: [code: string, parameters: number[]][] = [];
  const folds = [...(problem.folds ?? [])];
  for (const point of lines) {
    const { code, parameters } = point;
    if (passed.some(([other, at]) => other === code && bounds.every((_, k) => isNear(at[k], parameters[k])))) continue;
    passed.push([code, parameters]);
    if (isMap && (code === 'LP' || code === 'HB')) {
      const UZR = `{2: [${[...new Set(lines.map((line) => line.parameters[1]))].join(', ')}]}`;
      for (const way of [1, -1]) {
        const constants = {
          ...common,
          ISW: 2,
          ILP: 0,
          ICP: '[1, 2]',
          DS: (way * steps[0]) / 10,
          UZSTOP: `{${bounds.join(', ')}}`,
          UZR,
        };
        const curve = runOnce(folder, { ...constants, ...(code === 'HB' && { STOP: "['BT1']" }) }, point);
        note(curve, OF_CURVES);
        for (const again of curve) if (again.code === 'UZ') passed.push([code, again.parameters]);
      }
    } else if (!isMap && code === 'HB') {
      const constants = {
        IPS: 2,
        JAC: 0,
        ICP: '[1, 11]',
        THL: '{11: 0}',
        DS: steps[1] / 20,
        DSMAX: steps[1],
        ...(isTight ? { EPSL: 1e-11, EPSU: 1e-11, EPSS: 1e-9, NMX: 400 } : { EPSL: 1e-7, EPSU: 1e-7, EPSS: 1e-5 }),
      };
      const count = folds.shift();
      const stops = {
        UZSTOP: `{${bounds[0]}, 11: ${longestPeriod}}`,
        ...(count !== undefined && { STOP: `['LP${count + 1}']` }),
      };
      // Its test for a branch point of cycles fires beside every Hopf point and along a canard, where no multiplier is 1.
      const cycles = runOnce(folder, { ...common, ...constants, ...stops, SP: "['BP0']" }, point);
      note(cycles.slice(0, -1), OF_CYCLES);
      const end = cycles[cycles.length - 1].parameters;
      for (const other of lines)
        if (Math.abs(other.parameters[0] / end[0] - 1) < 1e-3) passed.push([code, other.parameters]);
      if (isHomoclinic && end[10] > 0.99 * longestPeriod) found.push({ type: 'homoclinic', values: [end[0]] });
    }
  }
  return found.sort((a, b) => a.values[0] - b.values[0]);
}
