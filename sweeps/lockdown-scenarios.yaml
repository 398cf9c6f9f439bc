name: A lockdown, early or late
model: lockdown
cases:
  - { plan: no lockdown, first_day: 2020-04-01, strength: 0 }
  - { plan: early, first_day: 2020-04-01, strength: 0.6 }
  - { plan: late, first_day: 2020-05-01, strength: 0.6 }
measures:
  peak: max(I)
  peak_day: time_of_max(I)
  ever_infected: 1 - final(S)/N
