name: Limited treatment, regimes by transmission and treatment rate
description: The faster treatment is, the wider the band below R0 = 1 in which a large outbreak still persists.
model: saturated-treatment
sweep:
  beta: { from: 0.001, to: 0.03, count: 512 }
  r: { from: 0, to: 4, count: 512 }
measures:
  regime: regime()
  R0: reproduction_number()
