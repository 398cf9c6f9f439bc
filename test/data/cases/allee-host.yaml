parameters: {r: 0.2, u: 0.1, d: 0.25, alpha: 0.1, sigma: 2.5}
states: {P: 1, I: 0.01}
equations: {P: r*(1 - P)*(P - u)*P - alpha*I, I: (-alpha - d - r*u + (sigma - 1)*P - sigma*I)*I}
infected: [I]
