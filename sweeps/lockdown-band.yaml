name: Weekly cases under a lockdown of uncertain strength
model: lockdown
sweep:
  beta: { distribution: lognormal, mean: 0.5, sd: 0.03 }
  strength: { distribution: beta, mean: 0.55, sd: 0.08 }
sample: { count: 1024 }
