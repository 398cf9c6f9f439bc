name: Damped pendulum with a steady torque
description: For `basins`. About 15% of the starts come to rest, and the others rotate for ever.
source: P. J. Menck, J. Heitzig, N. Marwan and J. Kurths, How basin stability complements the linear-stability paradigm, Nature Physics 9, 2013
parameters: { damping: 0.1, torque: 0.5 }
states: { x: 0, v: 0 }
periodic: { x: 2*pi }
equations:
  x: v
  v: -damping*v - sin(x) + torque
time: { end: 1000, step: 0.05 }
sweep:
  x: { from: pi/6 - pi, to: pi/6 + pi } # centred on the rest angle, asin(0.5)
  v: { from: -10, to: 10 }
sample: { method: sobol, count: 65536, seed: 1 }
