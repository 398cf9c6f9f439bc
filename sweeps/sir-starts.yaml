name: SIR from four starts
description: For "episweep plot". I dies out from every start, and where S ends depends on where it began.
model: sir
time: { end: 50 }
cases:
  S: [0.99, 0.8, 0.6, 0.4]
  I: [0.01, 0.2, 0.4, 0.6]
