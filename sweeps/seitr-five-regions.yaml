name: SEITR, five regions of unequal size
description: The model of seitr-two-regions with any number of regions. Sizes, links and rates are made up.
dimensions:
  region: [capital, port, valley, uplands, island]
parameters:
  size[region]: [8, 3, 2, 1.5, 0.5] # millions
  beta[region]: [0.9, 2.2, 0.8, 0.6, 1] # transmission rate
  u[region]: [0.6, 0.3, 0.5, 0.4, 0.6] # treatment rate
  d: 0.2 # birth and death rate
  gamma: 0.4 # exposed to infected
  phi: 0.5 # treated to recovered
  mobility: 0.3
  link[region, region]:
    capital: [0, 1, 1, 0.5, 0]
    port: [1, 0, 0.5, 0, 1]
    valley: [1, 0.5, 0, 1, 0]
    uplands: [0.5, 0, 1, 0, 0]
    island: [0, 1, 0, 0, 0]
  # The rate of moving from j to i. As many go one way as the other, so each region keeps its size.
  travel[i, j]: mobility*link[i, j]*size[i]/sum(k, size[k])
  leave[i]: sum(j, travel[j, i])
  target: 1 # the region, by position, whose transmission is cut
  cut: 0 # by this fraction
states:
  S[i]: size[i] - I[i]
  E[i]: 0
  I[i]: 0.001*size[i]
  T[i]: 0
  R[i]: 0
define:
  N[i]: S[i] + E[i] + I[i] + T[i] + R[i]
  infection[i]: beta[i]*(1 - cut*(i == target))*S[i]*I[i]/N[i]
equations: # the infected stay home
  S[i]: d*size[i] - infection[i] - (d + leave[i])*S[i] + sum(j, travel[i, j]*S[j])
  E[i]: infection[i] - (d + gamma + leave[i])*E[i] + sum(j, travel[i, j]*E[j])
  I[i]: gamma*E[i] - (d + u[i])*I[i]
  T[i]: u[i]*I[i] - (d + phi + leave[i])*T[i] + sum(j, travel[i, j]*T[j])
  R[i]: phi*T[i] - (d + leave[i])*R[i] + sum(j, travel[i, j]*R[j])
infected: [E, I]
time: { end: 100, step: 0.1 }
