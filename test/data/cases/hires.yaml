# Schäfer's (1975) model of a plant's response to light, as in the Test Set for IVP Solvers.
parameters: {k: 280}
states: {y1: 1, y2: 0, y3: 0, y4: 0, y5: 0, y6: 0, y7: 0, y8: 0.0057}
equations:
  y1: -1.71*y1 + 0.43*y2 + 8.32*y3 + 0.0007
  y2: 1.71*y1 - 8.75*y2
  y3: -10.03*y3 + 0.43*y4 + 0.035*y5
  y4: 8.32*y2 + 1.71*y3 - 1.12*y4
  y5: -1.745*y5 + 0.43*y6 + 0.43*y7
  y6: -k*y6*y8 + 0.69*y4 + 1.71*y5 - 0.43*y6 + 0.69*y7
  y7: k*y6*y8 - 1.81*y7
  y8: -k*y6*y8 + 1.81*y7
time: {end: 321.8122}
