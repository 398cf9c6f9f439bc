name: Dengue, the threshold by mosquito numbers and lifespan
description: Nv is mosquitoes for each person. The paper's R0 holds at 1; its head counts give 0.0013.
model: dengue-sirs
sweep:
  Nv: { from: 0.001, to: 10, count: 128, scale: log }
  mu_v: { from: 0.02, to: 0.5, count: 128 }
measures:
  R0: reproduction_number()
  regime: regime()
