parameters: {beta: 0.3, gamma: 0.1, mu: 1/(50*365), day: 401.3, width: 1/24}
states: {S: 1, I: 0, R: 0}
define: {seed: "if(t >= day and t < day + width, 1e-5/width, 0)"}
equations: {S: mu - beta*S*I - mu*S - seed*S, I: beta*S*I - (gamma + mu)*I + seed*S, R: gamma*I - mu*R}
infected: [I]
time: {end: 3650}
measures: {peak: max(I)}
