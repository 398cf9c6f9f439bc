name: Dengue, which rates matter most
description: For "episweep sensitivity". The ranges are illustrative, about the values of the study.
model: dengue-sirs
sweep:
  beta_h: { from: 0.25, to: 1 }
  beta_v: { from: 0.1, to: 0.5 }
  gamma_h: { from: 0.15, to: 0.4 }
  mu_v: { from: 0.025, to: 0.15 }
  theta_h: { from: 1/3650, to: 1/180, scale: log }
sample: { count: 4096 }
measures:
  R0: reproduction_number()
  peak: max(Ih)
  cases: integral(beta_h*Iv*Sh/Nh)
