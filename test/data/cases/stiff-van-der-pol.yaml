parameters: {mu: 100}
states: {x: 2, y: 0}
equations: {x: y, y: mu*(1 - x^2)*y - x}
time: {end: 3000}
