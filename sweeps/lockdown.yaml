name: An SEIR outbreak with a lockdown
description: Made-up values. The lockdown cuts contacts by its strength, from its first day on.
parameters:
  beta: 0.5 # transmission rate
  sigma: 0.25 # 1 / latent period
  gamma: 0.2 # recovery rate
  N: 1000000
  first_day: 2020-04-15
  days: 60
  strength: 0.6
states: { S: N - 100, E: 0, I: 100, R: 0 }
define:
  contact: if(t >= first_day and t < first_day + days, 1 - strength, 1)
  infection: beta*contact*S*I/N
equations:
  S: -infection
  E: infection - sigma*E
  I: sigma*E - gamma*I
  R: gamma*I
infected: [E, I]
time: { start: 2020-03-01, end: 2020-12-31 }
outputs:
  weekly_cases: per(sigma*E, 7)
  Rt: effective_reproduction_number()
