name: Dengue, equilibria by transmission to people
description: For "episweep bifurcate". The study's beta_h of 0.75 is 26 times the threshold.
model: dengue-sirs
sweep:
  beta_h: { from: 0.005, to: 1, count: 256, scale: log }
