name: Yearly vaccination campaigns
description: Made-up values. Each campaign reaches a share of the susceptible, and immunity wanes.
parameters:
  beta: 0.2 # transmission rate
  gamma: 0.1 # recovery rate
  omega: 1/730 # loss of immunity
  cover: 0.2
states: { S: 0.5, I: 0.0068, R: 1 - S - I }
equations:
  S: omega*R - beta*S*I
  I: beta*S*I - gamma*I
  R: gamma*I - omega*R
infected: [I]
time: { start: 2021-01-01, end: 2028-01-01 }
events:
  campaign: { at: 2022-03-01, every: 365, until: 2025-12-31, set: { S: S*(1 - cover), R: R + cover*S } }
outputs:
  Rt: effective_reproduction_number()
