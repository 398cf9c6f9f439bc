name: Van der Pol oscillator in reversed time
description: The origin attracts exactly the inside of an unstable cycle; the usual test of domain-of-attraction methods.
parameters: { mu: 1 }
states: { x: 0.5, y: 0.5 }
equations:
  x: -y
  y: x + mu*(x^2 - 1)*y
time: { end: 60, step: 0.01 }
