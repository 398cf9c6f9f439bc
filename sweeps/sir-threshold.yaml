name: SIR, the epidemic threshold
description: Above R0 = 1 an outbreak takes off. With no births it then burns out, so no equilibrium is stable.
model: sir
sweep:
  beta: { from: 0.05, to: 1, count: 128 }
  alpha: { from: 0.1, to: 1, count: 128 }
measures:
  R0: reproduction_number()
  regime: regime()
  peak: max(I)
