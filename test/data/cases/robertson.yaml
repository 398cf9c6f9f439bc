parameters: {k1: 0.04, k2: 3e7, k3: 1e4}
states: {y1: 1, y2: 0, y3: 0}
equations: {y1: -k1*y1 + k3*y2*y3, y2: k1*y1 - k3*y2*y3 - k2*y2^2, y3: k2*y2^2}
time: {end: 40}
