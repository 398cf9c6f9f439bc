model: saturated-treatment
name: The share of outbreaks that persist, against transmission
description: For `basins`. The endemic basin appears well below R0 = 1 (beta = 0.022), and grows until it takes every start.
time: { end: 5000, step: 0.1 }
sweep:
  beta: { from: 0.0105, to: 0.0245, count: 36 }
  S: { from: 0, to: 100 }
  I: { from: 0, to: 20 }
sample: { method: sobol, count: 4096, seed: 1 }
