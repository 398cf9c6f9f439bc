name: Weekly cases under a lockdown of uncertain strength
model: lockdown
sweep:
  beta: { from: 0.45, to: 0.55 }
  strength: { from: 0.4, to: 0.7 }
sample: { count: 256 }
