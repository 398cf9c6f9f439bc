parameters: {s: 77.27, w: 0.161, q: 8.375e-6}
states: {y1: 1, y2: 2, y3: 3}
equations:
  y1: s*(y2 + y1*(1 - q*y1 - y2))
  y2: (y3 - (1 + y1)*y2)/s
  y3: w*(y1 - y3)
time: {end: 360}
