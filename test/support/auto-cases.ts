import type { AutoCase } from './auto.ts';

const range = (from: number, to: number): { from: number; to: number } => ({ from, to });

/** Bykov's model of the oxidation of carbon monoxide. */
const CATALYTIC = {
  parameters: { q2: 2.204678, k: 0.4 },
  states: { x: 0.001137, y: 0.891483, s: 0.062345 },
  equations: {
    x: '5*(1 - x - y - s)^2 - 2*x^2 - 10*x*y',
    y: 'q2*(1 - x - y - s) - 0.1*y - 10*x*y',
    s: '0.0675*(1 - x - y - s) - k*0.0675*s',
  },
};

/** The reactions A to B to C in a stirred tank. */
const TANK = {
  parameters: { D: 0.1, beta: 1.55 },
  states: { x1: 0.1331, x2: 0.1323, x3: 0.4283 },
  equations: {
    x1: '-x1 + D*(1 - x1)*exp(x3)',
    x2: '-x2 + D*exp(x3)*(1 - x1 - 0.04*x2)',
    x3: '-x3 - beta*x3 + 8*D*exp(x3)*(1 - x1 + 0.04*x2)',
  },
};

const LORENZ_84 = {
  parameters: { F: 2, T: 0.04 },
  states: { X: 1.15, Y: 0, Z: 0.2, U: -0.4 },
  equations: {
    X: '-Y^2 - Z^2 - 0.25*X + 0.25*F - 0.987*U^2',
    Y: 'X*Y - X*Z - Y + 0.25',
    Z: 'X*Y + X*Z - Z',
    U: '-1.04*U + 0.987*U*X + T',
  },
};

const MORRIS_LECAR = {
  parameters: { I: 0, V3: 12, phi: 0.23 },
  states: { V: -59.474, w: 0.00027 },
  equations: {
    V: '(I - 2*(V + 60) - 8*w*(V + 84) - 2*(1 + tanh((V + 1.2)/18))*(V - 120))/20',
    w: 'phi*cosh((V - V3)/34.8)*(0.5*(1 + tanh((V - V3)/17.4)) - w)',
  },
};

/** Immunity wanes through W, and exposure boosts it. */
const SIRWS = {
  parameters: { nu: 1, kappa: 0.1 },
  states: { S: 0.065433, I: 0.0026, R: 0.75, W: 0.181967 },
  equations: {
    S: '0.0125 - 260*S*I - 0.0125*S + 2*kappa*W',
    I: '260*S*I - 17.0125*I',
    R: '17*I - (2*kappa + 0.0125)*R + 260*nu*I*W',
    W: '2*kappa*R - (2*kappa + 0.0125)*W - 260*nu*I*W',
  },
  infected: ['I'],
};
const SIRWS_IN_LOGS = {
  states: { S: 0.065433, L: -5.95, W: 0.17 },
  equations: {
    S: '0.0125 - 260*S*exp(L) - 0.0125*S + 2*kappa*W',
    L: '260*S - 17.0125',
    W: '2*kappa*(1 - S - exp(L) - W) - (2*kappa + 0.0125)*W - 260*nu*exp(L)*W',
  },
};

/** Treatment saturates, which makes the bifurcation at R0 = 1 backward. */
const TREATMENT = {
  parameters: { beta: 0.018, k: 0.5 },
  states: { S: 15.2, I: 31 },
  equations: { S: '10 - beta*S*I - 0.1*S', I: 'beta*S*I - 0.2*I - 2*I/(1 + k*I)' },
  infected: ['I'],
};

export const AUTO_CASES: Record<string, AutoCase> = {
  'catalytic oscillator, map': {
    model: CATALYTIC,
    sweep: { q2: range(0.5, 2.5), k: range(0.1, 1.5) },
    steps: [0.01, 0],
  },
  'stirred tank, map': {
    model: TANK,
    sweep: { D: range(0.05, 0.5), beta: range(1, 2) },
    starts: [{ beta: 1.3, x3: 0.5 }],
    steps: [0.03, 0],
  },
  'Lorenz-84, map': {
    model: LORENZ_84,
    sweep: { F: range(1, 3.2), T: range(-0.15, 0.15) },
    starts: [
      { T: -0.04, U: 0.4 },
      { X: 0.95, U: 0.45 },
    ],
    steps: [0.01, 0],
  },
  'Morris-Lecar, map': {
    model: MORRIS_LECAR,
    sweep: { I: range(-50, 250), V3: range(-5, 25) },
    starts: [{ V3: 2 }],
    steps: [0.5, 0],
  },
  'SIRWS, map': {
    model: SIRWS,
    restated: SIRWS_IN_LOGS,
    sweep: { nu: range(0.5, 20), kappa: range(0.02, 0.3) },
    steps: [0.05, 0],
  },
  'treatment, map': {
    model: TREATMENT,
    sweep: { beta: range(0.002, 0.04), k: range(0.1, 1) },
    starts: [{ k: 0.9 }],
    steps: [0.1, 0],
  },
  'catalytic oscillator, cycles': {
    model: CATALYTIC,
    sweep: { q2: range(0.5, 2.5) },
    steps: [0.01, 0.01],
    folds: [2],
    intervals: 100,
    hasCanards: true,
  },
  'stirred tank, cycles': {
    model: TANK,
    sweep: { D: range(0.05, 0.5) },
    steps: [0.05, 0.1],
    folds: [2, 1],
    longestPeriod: 9.331,
  },
  'Lorenz-84, cycles': {
    model: LORENZ_84,
    sweep: { F: range(1, 3.2) },
    starts: [{ X: 0.95, U: 0.45 }],
    steps: [0.02, 0.02],
  },
  'Morris-Lecar, cycles': {
    model: MORRIS_LECAR,
    sweep: { I: range(-50, 250) },
    steps: [1, 0.5],
    longestPeriod: 200,
    isHomoclinic: true,
  },
  'SIRWS, cycles': {
    model: SIRWS,
    restated: SIRWS_IN_LOGS,
    sweep: { nu: range(0.5, 20) },
    steps: [0.1, 0.2],
    intervals: 100,
    folds: [1],
  },
  'treatment, cycles': {
    model: TREATMENT,
    sweep: { beta: range(0.005, 0.03) },
    steps: [0.5, 0.2],
    longestPeriod: 400,
    isHomoclinic: true,
  },
};
