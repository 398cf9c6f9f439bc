name: Two-city SIRS, outbreak size by local and travel transmission
model: two-city-sirs
sweep:
  beta: { from: 0.05, to: 0.6, count: 512 }
  gamma: { from: 0, to: 1, count: 512 }
measures:
  infected: final(I1 + I2)
  R0: reproduction_number()
