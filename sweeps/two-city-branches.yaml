name: Two-city SIRS, equilibria by local transmission
description: For "episweep bifurcate". The endemic state takes over from the disease-free one at R0 = 1.
model: two-city-sirs
sweep:
  beta: { from: 0.05, to: 0.6, count: 256 }
