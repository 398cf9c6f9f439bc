name: Which of five regions drives the spread?
description: Transmission is cut in one region at a time. Only a cut in the port, region 2, brings R0 below 1.
model: seitr-five-regions.yaml
sweep:
  cut: { from: 0, to: 1, count: 101 }
  target: [1, 2, 3, 4, 5]
measures:
  R0: reproduction_number()
  infections: integral(sum(i, infection[i]))
  peak: max(sum(i, I[i]))
