const { sqrt, max } = Math;

/** Models that are not bundled, with closed forms. R0 is proportional to `beta` raised to `power`. */
export const TEXTBOOK = {
  'SEIR with births, in head counts': {
    parameters: { beta: 0.6, N: 1e7, mu: 4e-5, sigma: 0.2, gamma: 0.14 },
    states: { S: 'N - 10', E: 0, I: 10, R: 0 },
    define: { force: 'beta*I/(S + E + I + R)' },
    equations: {
      S: 'mu*N - force*S - mu*S',
      E: 'force*S - (sigma + mu)*E',
      I: 'sigma*E - (gamma + mu)*I',
      R: 'gamma*I - mu*R',
    },
    infected: ['E', 'I'],
    R0: (p) => (p.beta * p.sigma) / ((p.sigma + p.mu) * (p.gamma + p.mu)),
    endemic: (p, R0) => ({ S: p.N / R0, I: (p.mu * p.N * (R0 - 1)) / p.beta }),
  },
  'Ross-Macdonald': {
    parameters: { beta: 0.3, a: 0.3, m: 20, c: 0.5, r: 0.01, mu: 0.12 },
    states: { x: 0.01, y: 0 },
    equations: { x: 'm*a*beta*y*(1 - x) - r*x', y: 'a*c*x*(1 - y) - mu*y' },
    infected: ['x', 'y'],
    power: 0.5,
    R0: (p) => sqrt((p.m * p.a ** 2 * p.beta * p.c) / (p.r * p.mu)),
    endemic: (p, R0) => ({ x: (R0 ** 2 - 1) / (R0 ** 2 + (p.a * p.c) / p.mu) }),
  },
  'closed SIRS with standard incidence': {
    parameters: { beta: 0.5, gamma: 0.2, omega: 0.01 },
    states: { S: 9e6, I: 1000, R: 999000 },
    define: { N: 'S + I + R' },
    equations: { S: 'omega*R - beta*S*I/N', I: '(beta*S/N - gamma)*I', R: 'gamma*I - omega*R' },
    infected: ['I'],
    R0: (p) => p.beta / p.gamma,
    endemic: (p, R0) => ({ S: 1e7 / R0, I: (1e7 * (1 - 1 / R0) * p.omega) / (p.omega + p.gamma) }),
  },
  'virus within a host': {
    parameters: { beta: 2.4e-8, lambda: 1e4, d: 0.01, delta: 0.7, p: 2000, c: 23 },
    states: { T: 1e6, I: 0, V: 1e-6 },
    equations: { T: 'lambda - d*T - beta*T*V', I: 'beta*T*V - delta*I', V: 'p*I - c*V' },
    infected: ['I', 'V'],
    R0: (p) => (p.beta * p.lambda * p.p) / (p.d * p.delta * p.c),
    endemic: (p, R0) => ({ T: p.lambda / p.d / R0, V: (p.d * (R0 - 1)) / p.beta }),
  },
  'cholera with a reservoir': {
    parameters: { beta: 1, H: 1e4, n: 1e-4, K: 1e6, r: 0.2, e: 10, loss: 0.33 },
    states: { S: 'H', I: 1, B: 5e5 },
    equations: { S: 'n*(H - S) - beta*B/(K + B)*S', I: 'beta*B/(K + B)*S - r*I', B: 'e*I - loss*B' },
    infected: ['I', 'B'],
    R0: (p) => (p.beta * p.e * p.H) / (p.K * p.r * p.loss),
    endemic: (p, R0) => ({ B: (p.n * p.K * (R0 - 1)) / (p.n + p.beta) }),
  },
  'SIR with vaccination at birth and saturating incidence': {
    parameters: { beta: 3, mu: 0.02, gamma: 0.5, p: 0.4, a: 8 },
    states: { S: 0.5, I: 0.1, R: 0.4 },
    equations: {
      S: '(1 - p)*mu - beta*S*I/(1 + a*I) - mu*S',
      I: 'beta*S*I/(1 + a*I) - (gamma + mu)*I',
      R: 'p*mu + gamma*I - mu*R',
    },
    infected: ['I'],
    R0: (p) => (p.beta * (1 - p.p)) / (p.gamma + p.mu),
    endemic: (p, R0) => ({ I: (p.mu * (R0 - 1)) / (p.beta + p.a * p.mu) }),
  },
  'a force of infection that cancels when it is small': {
    parameters: { beta: 2, mu: 0.1, gamma: 0.5 },
    states: { S: 0.9, I: 0.1 },
    define: { force: '1 - exp(-beta*I) + log(1 + beta*I) + (1 - 1/(1 + beta*I))' },
    equations: { S: 'mu - force*S - mu*S', I: 'force*S - (gamma + mu)*I' },
    infected: ['I'],
    R0: (p) => (3 * p.beta) / (p.gamma + p.mu),
  },
  'SIS in one equation': {
    parameters: { beta: 0.7, gamma: 0.2, N: 500 },
    states: { I: 1 },
    equations: { I: 'beta*(N - I)*I/N - gamma*I' },
    infected: ['I'],
    R0: (p) => p.beta / p.gamma,
    endemic: (p, R0) => ({ I: p.N * (1 - 1 / R0) }),
  },
  'closed SIS in two groups': {
    parameters: { beta: 1, a: 2, b: 0.1, c: 0.3, d: 0.5, gamma: 0.8 },
    states: { S1: 0.15, I1: 0.05, S2: 0.7, I2: 0.1 },
    define: { f1: 'beta*(a*I1 + b*I2)', f2: 'beta*(c*I1 + d*I2)' },
    equations: { S1: 'gamma*I1 - f1*S1', I1: 'f1*S1 - gamma*I1', S2: 'gamma*I2 - f2*S2', I2: 'f2*S2 - gamma*I2' },
    infected: ['I1', 'I2'],
    R0: (p) =>
      (p.beta * (0.2 * p.a + 0.8 * p.d + sqrt((0.2 * p.a - 0.8 * p.d) ** 2 + 0.64 * p.b * p.c))) / (2 * p.gamma),
  },
  'two strains that exclude each other': {
    parameters: { beta: 1, a: 0.9, b: 0.5, g1: 0.3, g2: 0.1, mu: 0.02 },
    states: { S: 0.9, I1: 0.05, I2: 0.05 },
    equations: {
      S: 'mu - beta*(a*I1 + b*I2)*S - mu*S',
      I1: 'beta*a*I1*S - (g1 + mu)*I1',
      I2: 'beta*b*I2*S - (g2 + mu)*I2',
    },
    infected: ['I1', 'I2'],
    R0: (p) => p.beta * max(p.a / (p.g1 + p.mu), p.b / (p.g2 + p.mu)),
  },
  'SI with logistic births': {
    parameters: { beta: 0.004, r: 0.5, K: 1000, alpha: 1 },
    states: { S: 20, I: 1 },
    equations: { S: 'r*S*(1 - S/K) - beta*S*I', I: 'beta*S*I - alpha*I' },
    infected: ['I'],
    R0: (p) => (p.beta * p.K) / p.alpha,
    endemic: (p, R0) => ({ S: p.K / R0, I: (p.r * (1 - 1 / R0)) / p.beta }),
  },
  'tuberculosis with fast and slow progression': {
    parameters: { beta: 8, mu: 0.014, p: 0.05, v: 0.0003, cure: 50, Pi: 1.4e5 },
    states: { S: 1e7, L: 0, T: 1 },
    equations: {
      S: 'Pi - beta*S*T/1e4 - mu*S',
      L: '(1 - p)*beta*S*T/1e4 - (v + mu)*L',
      T: 'p*beta*S*T/1e4 + v*L - (mu + cure)*T',
    },
    infected: ['L', 'T'],
    R0: (p) => (((p.beta * p.Pi) / p.mu / 1e4) * (p.p + ((1 - p.p) * p.v) / (p.v + p.mu))) / (p.mu + p.cure),
    endemic: (p, R0) => ({ S: p.Pi / p.mu / R0, T: (1e4 * p.mu * (R0 - 1)) / p.beta }),
  },
};

/** The part of an entry that is a sweep file. */
export const documentOf = ({ R0: _R0, endemic: _endemic, power: _power, ...document }: Record<string, unknown>) =>
  document;
