name: An epidemic with a leaky vaccine
description: Made-up values. Vaccination lowers R0, but only so far if the vaccine is weak.
parameters:
  beta: 0.4
  nu: 0.002
  efficacy: 0.9
  gamma: 0.1
  omega: 0.004
  mu: 0.001
states: { S: 0.999, V: 0, I: 0.001, R: 0 }
equations:
  S: mu - beta*S*I - (nu + mu)*S + omega*R
  V: nu*S - (1 - efficacy)*beta*V*I - mu*V
  I: beta*S*I + (1 - efficacy)*beta*V*I - (gamma + mu)*I
  R: gamma*I - (omega + mu)*R
infected: [I]
time: { end: 365 }
about:
  beta: { label: Transmission rate, unit: 1/day, range: [0, 1] }
  nu: { label: Vaccination rate, unit: 1/day, range: [0, 0.02] }
  efficacy: { label: Vaccine efficacy, symbol: \epsilon, range: [0, 1] }
  gamma: { label: Recovery rate, unit: 1/day, range: [0.05, 0.5] }
  omega: { label: Loss of immunity, unit: 1/day }
  mu: { label: Births and deaths, unit: 1/day }
  S: { label: Susceptible, range: [0, 1] }
  V: { label: Vaccinated, range: [0, 1] }
  I: { label: Infectious, range: [0, 1] }
  R: { label: Recovered, range: [0, 1] }
