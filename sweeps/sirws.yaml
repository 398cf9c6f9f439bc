name: SIRWS with immune boosting (time in years)
description: For "episweep bifurcate --cycles". Exposure renews waning immunity, and that can sustain cycles.
parameters:
  mu: 0.0125
  beta: 260
  gamma: 17
  kappa: 0.1 # the rate at which immunity is lost
  nu: 3 # how much more easily exposure boosts than infects
states: { S: 0.06, I: 0.001, R: 0.9, W: 0.039 }
equations:
  S: mu - beta*S*I - mu*S + 2*kappa*W
  I: beta*S*I - (gamma + mu)*I
  R: gamma*I - (2*kappa + mu)*R + nu*beta*I*W
  W: 2*kappa*R - (2*kappa + mu)*W - nu*beta*I*W
infected: [I]
time: { end: 100 }
sweep:
  nu: { from: 0.5, to: 18, count: 101 }
