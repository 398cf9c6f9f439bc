name: SEITR from the eight starts of the thesis
description: For "episweep plot". Starts with nobody exposed or infected end disease-free, and all others endemic.
model: seitr
time: { end: 40, step: 0.05 }
cases:
  - { label: "(1, 1, 1, 1, 1)", S: 1, E: 1, I: 1, T: 1, R: 1 }
  - { label: "(0.5, 0, 2.5, 1, 1)", S: 0.5, E: 0, I: 2.5, T: 1, R: 1 }
  - { label: "(4, 0, 1, 0, 0)", S: 4, E: 0, I: 1, T: 0, R: 0 }
  - { label: all in S, S: 5, E: 0, I: 0, T: 0, R: 0 }
  - { label: all in E, S: 0, E: 5, I: 0, T: 0, R: 0 }
  - { label: all in I, S: 0, E: 0, I: 5, T: 0, R: 0 }
  - { label: all in T, S: 0, E: 0, I: 0, T: 5, R: 0 }
  - { label: all in R, S: 0, E: 0, I: 0, T: 0, R: 5 }
