parameters: {b: 0.5}
states: {I: 0.001}
equations: {I: b*I*(1 - I)}
time: {end: 60}
sweep: {b: {from: 0.2, to: 1, count: 50000}}
measures: {half: time_when(I > 0.5), err: half - log(999)/b}
