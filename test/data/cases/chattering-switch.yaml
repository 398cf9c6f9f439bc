parameters: {beta: 0.3, gamma: 0.1, cap: 0.02, cut: 0.8}
states: {S: 0.999, I: 0.001, R: 0}
define: {b: "if(I > cap, beta*(1 - cut), beta)"}
equations: {S: -b*S*I, I: b*S*I - gamma*I, R: gamma*I}
infected: [I]
time: {end: 600}
measures: {days_locked: integral(I > cap)}
