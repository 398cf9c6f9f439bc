states: {v: 0}
equations: {v: v/(1 - exp(-v)) - 2*v}
time: {end: 10}
