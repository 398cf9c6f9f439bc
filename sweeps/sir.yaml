name: SIR without births and deaths
source: H. Sulaiman, stability analysis of an SIR-type model, Universitas Swadaya Gunung Jati
parameters:
  beta: 0.65 # transmission rate
  alpha: 0.30 # recovery rate
states:
  S: 0.99
  I: 0.01
  R: 0
equations:
  S: -beta*S*I
  I: beta*S*I - alpha*I
  R: alpha*I
infected: [I]
time: { end: 100, step: 0.05 }
