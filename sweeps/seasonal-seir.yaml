name: Seasonally forced SEIR (measles, time in years)
description: Annual epidemics turn biennial as the forcing grows.
parameters: { mu: 0.02, sigma: 35.84, gamma: 100, beta0: 1800, forcing: 0.05 }
states: { S: 0.0556, E: 0.00053, I: 0.00019 }
define:
  beta: beta0*(1 + forcing*cos(2*pi*t))
equations:
  S: mu - beta*S*I - mu*S
  E: beta*S*I - (mu + sigma)*E
  I: sigma*E - (mu + gamma)*I
infected: [E, I]
time: { end: 200, step: 0.001, discard: 150, period: 1 }
