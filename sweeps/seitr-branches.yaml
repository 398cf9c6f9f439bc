name: SEITR, equilibria by transmission
description: For "episweep bifurcate". The endemic state is stable wherever it exists.
model: seitr
sweep:
  beta: { from: 0.05, to: 1, count: 256 }
