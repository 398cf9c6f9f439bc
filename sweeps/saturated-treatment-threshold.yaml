name: Limited treatment, where R0 below 1 is not enough
description: The sooner treatment saturates, the wider the bistable region below R0 = 1.
model: saturated-treatment
sweep:
  beta: { from: 0.002, to: 0.03, count: 128 }
  k: { from: 0, to: 1, count: 128 }
measures:
  R0: reproduction_number()
  regime: regime()
