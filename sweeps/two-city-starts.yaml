name: Two-city SIRS from the four starts of the thesis
description: For "episweep plot --chart phase". At R0 = 1.033 the endemic state is reached slowly, hence the long span.
model: two-city-sirs
time: { end: 600 }
cases:
  label: [start 1, start 2, start 3, start 4]
  S1: [3, 3, 3, 4.5]
  I1: [1.5, 1, 1.5, 0]
  R1: [2.5, 2.5, 0, 0.01]
  S2: [2.5, 2.5, 2.5, 2]
  I2: [2.5, 0, 2.5, 0.1]
  R2: [2.5, 2.5, 0, 0.1]
