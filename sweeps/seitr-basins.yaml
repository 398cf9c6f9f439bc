model: seitr
name: Where the starts of SEITR end
description: For `basins`. Only starts with nobody exposed or infected reach the disease-free state, which is a saddle.
time: { end: 200 }
sweep:
  S: { from: 0, to: 5, count: 41 }
  E: { from: 0, to: 5, count: 41 }
  I: { from: 0, to: 5, count: 41 }
