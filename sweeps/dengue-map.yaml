name: Dengue, R0 by transmission each way
description: R0 counts human to human, as the paper does. Its own rates are in the top right corner.
model: dengue-sirs
sweep:
  beta_h: { from: 0.01, to: 0.75, count: 256 }
  beta_v: { from: 0.005, to: 0.375, count: 256 }
measures:
  R0: reproduction_number()
  peak: max(Ih)
