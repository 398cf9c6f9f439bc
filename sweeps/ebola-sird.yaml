name: Ebola SIRD with migration
source: I. Suryani, Wartono, Aprijon and Ridho P., stability of an SIRD model of Ebola with migration, UIN Sultan Syarif Kasim Riau, table 1
parameters:
  N: 1000 # held constant, as in the paper's analysis
  b: 2 # birth rate
  m1: 0.1 # immigration
  m2: 0.9 # emigration
  mu: 0.01 # natural death rate
  alpha: 0.01 # transmission rate
  beta: 0.4 # recovery rate
  delta: 0.6 # disease death rate
  gamma: 0.02 # loss of immunity
states: { S: 500, I: 350, R: 150, D: 0 }
equations:
  S: b*N + m1*S + gamma*R - alpha*S*I/N - m2*S - mu*S
  I: alpha*S*I/N - (beta + delta + m2 + mu)*I
  R: beta*I - (gamma + m2 + mu)*R
  D: delta*I
infected: [I]
time: { end: 100, step: 0.02 }
