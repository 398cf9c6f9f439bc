parameters: {beta: 0.3, gamma: 0.1, day: 20}
states: {S: 0.999, I: 0.001, R: 0, V: 0}
define: {v: "if(t == day, 0.5*S, 0)"}
equations: {S: -beta*S*I - v, I: beta*S*I - gamma*I, R: gamma*I, V: v}
infected: [I]
time: {end: 200}
measures: {peak: max(I)}
