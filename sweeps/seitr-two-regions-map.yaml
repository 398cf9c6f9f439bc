name: Two-region SEITR, transmission in each region
description: Either region alone can keep the disease going in both. The share says which holds more of the infected.
model: seitr-two-regions
sweep:
  beta1: { from: 0, to: 0.15, count: 256 }
  beta2: { from: 0, to: 0.5, count: 256 }
measures:
  R0: reproduction_number()
  share_in_region_1: final(I1)/final(I1 + I2)
