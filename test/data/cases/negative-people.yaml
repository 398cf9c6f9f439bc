parameters: {beta: 0.5, gamma: 0.2}
states: {S: 9990, I: 10, R: 0}
equations: {S: -beta*S*I/1e4, I: beta*S*I/1e4 - gamma*I, R: -gamma*I}
infected: [I]
time: {end: 30}
