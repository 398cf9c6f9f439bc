# The files in this folder were written in format 1, and are never written again: every release must open them.
# The results come from this model, whose equilibria are I = 0 and I = 1 - gamma/beta.
name: SIS
description: Logistic growth of an infection.
parameters:
  beta: 0.5
  gamma: 1/4
states: { I: 0.1 }
define:
  S: 1 - I
equations:
  I: beta*S*I - gamma*I
infected: [I]
new_infections: { I: beta*S*I }
time: { end: 10, step: 0.05 }
sweep:
  beta: { from: 0.1, to: 0.9, count: 3 }
  gamma: [0.2, 0.4]
measures:
  R0: reproduction_number()
  regime: regime()
  peak: max(I)
  half: time_when(I > 0.5)
