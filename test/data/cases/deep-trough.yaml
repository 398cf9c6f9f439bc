parameters: {lam: 1e4, d: 0.01, k: 2.4e-8, delta: 1, p: 3000, c: 23, eps: 0.95, stop: 200}
states: {T: 1e6, I: 0, V: 1e-3}
define: {kk: "if(t > 60 and t < stop, k*(1 - eps), k)"}
equations: {T: lam - d*T - kk*T*V, I: kk*T*V - delta*I, V: p*I - c*V}
infected: [I, V]
time: {end: 400}
sweep: {stop: [80, 130, 200]}
measures: {rebound: time_when(t > stop and V > 50)}
