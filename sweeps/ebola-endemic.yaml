name: Ebola SIRD with more immigration than emigration
description: Table 2 of the paper. There is no disease-free state, so R0 is undefined, and the deaths D grow for ever.
model: ebola-sird
parameters: { b: 3, m1: 0.2, m2: 0.1, alpha: 0.8, beta: 0.02 }
states: { S: 650, I: 250, R: 100 }
