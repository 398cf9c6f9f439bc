name: The peak, by the lockdown's first day and strength
model: lockdown
sweep:
  first_day: { from: 2020-03-15, to: 2020-06-01, count: 157 }
  strength: { from: 0, to: 0.9, count: 128 }
measures:
  peak: max(I)
  peak_day: time_of_max(I)
