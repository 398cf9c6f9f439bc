model: reversed-van-der-pol
name: Domain of attraction of the reversed Van der Pol oscillator
description: For `basins`. The basin of the origin is the inside of the unstable cycle, of area 13.722.
sweep:
  x: { from: -3, to: 3, count: 401 }
  y: { from: -3, to: 3, count: 401 }
