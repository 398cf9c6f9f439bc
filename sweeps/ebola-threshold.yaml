name: Ebola, the threshold by transmission and immigration
description: Immigration raises R0 without limit as m1 nears m2 + mu = 0.91. Beyond that R0 is undefined.
model: ebola-sird
sweep:
  alpha: { from: 0.01, to: 1, count: 128 }
  m1: { from: 0, to: 0.8, count: 128 }
measures:
  R0: reproduction_number()
  regime: regime()
