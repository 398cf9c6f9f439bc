name: SIR with limited treatment capacity
description: Bistable below R0 = 1, so the outcome depends on the size of the outbreak.
parameters:
  Lambda: 10
  d: 0.1
  beta: 0.018
  gamma: 0.1
  r: 2 # treatment rate while cases are few
  k: 0.5 # how fast treatment saturates
states: { S: 80, I: 20 }
equations:
  S: Lambda - beta*S*I - d*S
  I: beta*S*I - (d + gamma)*I - r*I/(1 + k*I)
infected: [I]
time: { end: 400, step: 0.05 }
