parameters: {beta: 0.3, gamma: 0.1, mu: 1/(50*365), cover: 0.5, day: 101}
states: {S: 1/3, I: 3.65e-4, R: 1 - S - I}
define: {v: "if(mod(t, 365) >= day and mod(t, 365) < day + 1, -log(1 - cover), 0)"}
equations: {S: mu - beta*S*I - mu*S - v*S, I: beta*S*I - (gamma + mu)*I, R: gamma*I - mu*R + v*S}
infected: [I]
time: {end: 3650, method: dopri5}
measures: {cases: integral(beta*S*I), given: integral(v*S)}
