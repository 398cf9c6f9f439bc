parameters: {D: 0.1, alpha: 1, beta: 1.55, B: 8, S: 0.04}
states: {x1: 0, x2: 0, x3: 0}
equations:
  x1: -x1 + D*(1 - x1)*exp(x3)
  x2: -x2 + D*exp(x3)*(1 - x1 - S*x2)
  x3: -x3 - beta*x3 + D*B*exp(x3)*(1 - x1 + alpha*S*x2)
time: {end: 400}
