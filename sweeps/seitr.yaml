name: SEITR, one region fed by three travel paths
source: N. A. C. Dewi, domain of attraction of a two-region, three-path epidemic model, ITS Surabaya 2018, system 4.2
parameters:
  Lambda: 1 # births
  d: 0.2 # natural death rate
  beta: 0.4 # transmission rate
  gamma: 0.4 # exposed to infected
  u: 0.6 # treatment rate
  phi: 0.5 # treated to recovered; the thesis gives no value
  alpha: 1 # rate in the travel kernel exp(alpha*(t_p - s))
  t1: 0.01
  t2: 0.02
  t3: 0.03
  m: 0.5 # this region's share of the population
  delta: (exp(alpha*t1) + exp(alpha*t2) + exp(alpha*t3) - 3)/alpha # outflow
  sigma: delta*(1 - m)/m # inflow
states: { S: 1, E: 1, I: 1, T: 1, R: 1 }
equations:
  S: Lambda + (sigma - delta - d)*S - beta*S*I
  E: beta*S*I + (sigma - delta - d - gamma)*E
  I: gamma*E + (sigma - u - d)*I
  T: u*I + (sigma - delta - d - phi)*T
  R: phi*T + (sigma - delta - d)*R
infected: [E, I]
time: { end: 100, step: 0.1 }
