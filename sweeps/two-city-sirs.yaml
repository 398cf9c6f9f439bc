name: Two-city SIRS with infection during travel
source: Thesis on an SIRS model with transport-related infection, Universitas Brawijaya, table 3.1
parameters:
  a: 1 # births
  b: 0.2 # natural death rate
  d: 0.1 # recovery rate
  alpha1: 0.5 # travel rate
  alpha2: 0.001 # loss of immunity
  beta: 0.26 # transmission within a city
  gamma: 0.1 # transmission during travel
states: { S1: 3, I1: 1.5, R1: 2.5, S2: 2.5, I2: 2.5, R2: 2.5 }
define:
  contact1: S1*I1/(S1 + I1 + R1)
  contact2: S2*I2/(S2 + I2 + R2)
equations:
  S1: a - b*S1 - beta*contact1 - alpha1*S1 + alpha1*S2 - gamma*alpha1*contact2 + alpha2*R1
  I1: beta*contact1 + gamma*alpha1*contact2 - (b + d + alpha1)*I1 + alpha1*I2
  R1: d*I1 - (b + alpha1 + alpha2)*R1 + alpha1*R2
  S2: a - b*S2 - beta*contact2 - alpha1*S2 + alpha1*S1 - gamma*alpha1*contact1 + alpha2*R2
  I2: beta*contact2 + gamma*alpha1*contact1 - (b + d + alpha1)*I2 + alpha1*I1
  R2: d*I2 - (b + alpha1 + alpha2)*R2 + alpha1*R1
infected: [I1, I2]
time: { end: 100, step: 0.1 }
