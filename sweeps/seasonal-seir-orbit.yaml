name: Seasonal SEIR, period doubling to chaos
description: For "episweep bifurcate --orbit --period 1 --variable S". Annual epidemics turn biennial, then irregular.
model: seasonal-seir
sweep:
  forcing: { from: 0, to: 0.3, count: 1501 }
