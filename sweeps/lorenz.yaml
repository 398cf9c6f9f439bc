name: Lorenz
description: The ensemble benchmark of GPU ODE solvers, swept over rho from 0 to 21.
parameters: { sigma: 10, rho: 21, beta: 8/3 }
states: { x: 1, y: 0, z: 0 }
equations:
  x: sigma*(y - x)
  y: x*(rho - z) - y
  z: x*y - beta*z
time: { end: 1, step: 0.001 }
