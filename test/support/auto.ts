import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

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
  /** For AUTO, which needs states of similar size, in place of `model`. */
  restated?: Pick<AutoCase['model'], 'states' | 'equations'>;
}

export interface AutoPoint {
  type: string;
  values: number[];
  period?: number;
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
  return `SUBROUTINE FUNC(NDIM,U,ICP,PAR,IJAC,F,DFDU,DFDP)
INTEGER NDIM,ICP(*),IJAC
DOUBLE PRECISION U(NDIM),PAR(*),F(NDIM),DFDU(*),DFDP(*)
${rates.join('\n')}
END
${unused.join('')}`;
}

/** Follows equilibria both ways, then each fold and Hopf point in two parameters, or else the cycles of each Hopf point. */
const SCRIPT = `
import json
job = json.load(open('job.json'))
ranges, found, passed = job['ranges'], [], []
stops = {k + 1: bounds for k, bounds in enumerate(ranges)}
common = dict(e='model', NDIM=job['size'], JAC=0, EPSL=1e-10, EPSU=1e-10, EPSS=1e-8, DSMIN=1e-9, NPR=100000, NMX=20000,
              MXBF=0, ITMX=20, ITNW=8, NWTN=3, IID=0, NTST=job['intervals'], NCOL=4, IAD=3, IADS=1, IPLT=0)
def note(branch, names, is_cycle=False):
    for point in branch():
        if point['TY'] in names:
            found.append(dict(type=names[point['TY']], values=[point.PAR(k + 1) for k in range(len(ranges))]))
            if is_cycle: found[-1]['period'] = point.PAR(11)
def is_passed(point):
    return any(kind == point['TY'] and abs(value - point.PAR(1)) < 1e-5 * abs(value) for kind, value in passed)
step = job['steps'][0]
for start in job['starts']:
    for way in (1, -1):
        line = run(IPS=1, IRS=0, ILP=1, ISP=2, ISW=1, ICP=[1], DS=way * step / 10, DSMAX=step, UZSTOP={1: ranges[0]},
                   U={k + 1: u for k, u in enumerate(start['U'])}, PAR={k + 1: p for k, p in enumerate(start['PAR'])}, **common)
        if len(ranges) == 1: note(line, dict(LP='fold', HB='hopf', BP='transcritical'))
        for point in line():
            if point['TY'] not in ('LP', 'HB') or is_passed(point): continue
            passed.append((point['TY'], point.PAR(1)))
            if len(ranges) == 2:
                for side in (1, -1):
                    curve = run(point, ISW=2, ILP=0, ICP=[1, 2], DS=side * step / 10, UZSTOP=stops, UZR={2: start['PAR'][1]},
                                SP=['BT1'] if point['TY'] == 'HB' else [], NMX=4000)
                    note(curve, dict(CP='cusp', BT='bogdanov-takens', GH='generalized-hopf', ZH='zero-hopf'))
                    passed += [(point['TY'], again.PAR(1)) for again in curve('UZ')]
            elif point['TY'] == 'HB':
                long = job['steps'][1]
                cycles = run(point, IPS=2, ICP=[1, 11], DS=long / 20, DSMAX=long, THL={11: 0}, NMX=3000, EPSL=1e-8, EPSU=1e-8, EPSS=1e-6,
                             UZSTOP={1: ranges[0], 11: job['longestPeriod']})
                note(cycles, dict(LP='cycle-fold', PD='period-doubling', TR='torus', BP='cycle-branch'), True)
                end = cycles()[-1]
                if job['isHomoclinic'] and end.PAR(11) > 0.99 * job['longestPeriod']: found.append(dict(type='homoclinic', values=[end.PAR(1)]))
json.dump(found, open('found.json', 'w'))
`;

/** The points that AUTO-07p finds, once each. It compiles the model in `folder`. */
export function runAuto(problem: AutoCase, folder: string): AutoPoint[] {
  const {
    model,
    restated,
    sweep,
    starts = [],
    steps,
    longestPeriod = 1e4,
    isHomoclinic = false,
    intervals = 60,
  } = problem;
  const { states } = restated ?? model;
  const job = {
    size: Object.keys(states).length,
    ranges: Object.values(sweep).map(({ from, to }) => [from, to]),
    starts: [{}, ...starts].map((changes) => {
      const values: Record<string, number> = { ...model.parameters, ...states, ...changes };
      return {
        U: Object.keys(states).map((name) => values[name]),
        PAR: Object.keys(sweep).map((name) => values[name]),
      };
    }),
    steps,
    longestPeriod,
    isHomoclinic,
    intervals,
  };
  writeFileSync(join(folder, 'model.f90'), fortranOf(problem));
  writeFileSync(join(folder, 'job.json'), JSON.stringify(job));
  writeFileSync(join(folder, 'job.auto'), SCRIPT);
  const log = execFileSync('auto-07p', ['job.auto'], {
    cwd: folder,
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'inherit'],
    env: { ...process.env, OMP_NUM_THREADS: '1' },
  });
  writeFileSync(join(folder, 'log'), log);
  const found: AutoPoint[] = JSON.parse(readFileSync(join(folder, 'found.json'), 'utf8'));
  const isSame = (a: AutoPoint, b: AutoPoint): boolean =>
    a.type === b.type && a.values.every((value, k) => Math.abs(value - b.values[k]) < 1e-5 * (Math.abs(value) + 1e-3));
  return found
    .filter((point, i) => found.findIndex((other) => isSame(point, other)) === i)
    .sort((a, b) => a.values[0] - b.values[0]);
}
