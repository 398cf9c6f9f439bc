name: Two-city SIRS, the threshold by local and travel transmission
description: Infection during travel can keep a disease going that would die out in either city alone.
model: two-city-sirs
sweep:
  beta: { from: 0, to: 0.5, count: 128 }
  gamma: { from: 0, to: 1, count: 128 }
measures:
  R0: reproduction_number()
  regime: regime()
