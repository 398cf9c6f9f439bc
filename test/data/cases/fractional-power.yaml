parameters: {b: 0.002, g: 0.01, p: 0.8, q: 0.7}
states: {S: 499, I: 1, R: 0}
equations: {S: -b*S^p*I^q, I: b*S^p*I^q - g*I, R: g*I}
infected: [I]
time: {end: 600}
sweep: {b: [0.002, 0.01, 0.05]}
measures: {peak: max(I)}
