name: Limited treatment, a backward bifurcation
description: For "episweep bifurcate". The endemic branch bends back below R0 = 1, with a fold and a Hopf point.
model: saturated-treatment
sweep:
  beta: { from: 0.005, to: 0.03, count: 256 }
