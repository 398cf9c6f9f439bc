parameters: {beta: 0.4, gamma: 0.1, w: 1/180}
states: {S: 1e6, I: 10, R: 0}
equations: {S: -beta*S*I + w*R, I: beta*S*I - gamma*I, R: gamma*I - w*R}
infected: [I]
time: {end: 365}
measures: {peak: max(I)}
