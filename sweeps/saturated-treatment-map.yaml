name: Limited treatment, bifurcations in two parameters
description: For "episweep bifurcate". Where treatment saturates fast enough, the bifurcation at R0 = 1 turns backward.
model: saturated-treatment
sweep:
  beta: { from: 0.004, to: 0.04 }
  k: { from: 0, to: 1 }
