parameters: {beta: 0.9, sigma: 0.3, gamma: 0.25, N: 1e6}
states: {S: N - 10, E: 10, I: 0}
equations: {S: -beta*S*I/N, E: beta*S*I/N - sigma*E, I: sigma*E - gamma*I}
infected: [E, I]
time: {end: 120}
