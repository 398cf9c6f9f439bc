name: SEITR in two regions, the threshold by the transmission in each
description: Either region alone can keep the disease going in both. The first, which treats fewer, does so sooner.
model: seitr-two-regions
sweep:
  beta1: { from: 0.005, to: 0.15, count: 96 }
  beta2: { from: 0.005, to: 0.5, count: 96 }
measures:
  R0: reproduction_number()
  regime: regime()
