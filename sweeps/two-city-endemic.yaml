name: Two-city SIRS, the endemic state by transmission during travel
description: For "episweep bifurcate". S falls, and I and R rise, once gamma passes 0.08.
model: two-city-sirs
sweep:
  gamma: { from: 0, to: 1, count: 256 }
