name: Influenza in a boarding school, 1978
description: 763 boys, of whom one came back ill. The counts are of those in bed on each of 14 days.
source: Anonymous, Influenza in a boarding school, British Medical Journal 1978, 1(6112), 587
parameters:
  N: 763
  beta: 1.7
  gamma: 0.45 # how fast the sick get up
  k: 10 # the smaller, the more the counts scatter
states: { S: N - 1, I: 1 }
equations:
  S: -beta*S*I/N
  I: beta*S*I/N - gamma*I
infected: [I]
time: { end: 14 }
data:
  in_bed:
    times: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14]
    values: [3, 8, 26, 76, 225, 298, 258, 233, 189, 128, 68, 29, 14, 4]
    model: I
    noise: negative-binomial
    size: k
sweep:
  beta: { from: 0.5, to: 5 }
  gamma: { from: 0.1, to: 2 }
  k: { from: 0.5, to: 500, scale: log }
measures:
  R0: reproduction_number()
  peak_day: time_of_max(I)
