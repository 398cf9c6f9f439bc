name: SEITR, the threshold by transmission and treatment
description: The treatment rate that ends the disease, for each rate of transmission.
model: seitr
sweep:
  beta: { from: 0.02, to: 0.5, count: 128 }
  u: { from: 0, to: 1.5, count: 128 }
measures:
  R0: reproduction_number()
  regime: regime()
