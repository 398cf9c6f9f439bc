name: SEITR, two coupled regions and three travel paths
source: N. A. C. Dewi, domain of attraction of a two-region, three-path epidemic model, ITS Surabaya 2018, systems 4.1 and 4.3
parameters:
  Lambda: 1
  d: 0.2
  beta1: 0.25
  beta2: 0.4
  gamma: 0.4
  u1: 0.03
  u2: 0.6
  phi: 0.5 # the thesis gives no value
  alpha: 1
  t1: 0.01
  t2: 0.02
  t3: 0.03
  travel: (exp(alpha*t1) + exp(alpha*t2) + exp(alpha*t3) - 3)/alpha
states: { S1: 1, E1: 1, I1: 1, T1: 1, R1: 1, S2: 1, E2: 1, I2: 1, T2: 1, R2: 1 }
equations: # the infected stay home; travel*I stands for those who fall ill on the way
  S1: Lambda + travel*(S2 - S1) - d*S1 - beta1*S1*I1
  E1: beta1*S1*I1 + travel*(E2 - E1) - (d + gamma)*E1
  I1: gamma*E1 - (u1 + d)*I1 + travel*I2
  T1: u1*I1 + travel*(T2 - T1) - (phi + d)*T1
  R1: phi*T1 + travel*(R2 - R1) - d*R1
  S2: Lambda + travel*(S1 - S2) - d*S2 - beta2*S2*I2
  E2: beta2*S2*I2 + travel*(E1 - E2) - (d + gamma)*E2
  I2: gamma*E2 - (u2 + d)*I2 + travel*I1
  T2: u2*I2 + travel*(T1 - T2) - (phi + d)*T2
  R2: phi*T2 + travel*(R1 - R2) - d*R2
infected: [E1, I1, E2, I2]
time: { end: 100, step: 0.1 }
