parameters: {beta: 0.3, gamma: 0.1, first: 2024-03-01, last: 2024-04-30}
states: {S: 0.999, I: 0.001}
define: {b: "if(t >= first and t < last, beta/4, beta)"}
equations: {S: -b*S*I, I: b*S*I - gamma*I}
time: {end: 200}
