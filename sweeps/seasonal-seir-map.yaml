name: Seasonal SEIR, the periodic R0 by transmission and forcing
description: Stronger seasons lower R0, though mean transmission is the same.
model: seasonal-seir
time: { period: 1, end: 1, discard: 0 }
sweep:
  beta0: { from: 90, to: 120, count: 48 }
  forcing: { from: 0, to: 1, count: 48 }
measures:
  R0: reproduction_number()
