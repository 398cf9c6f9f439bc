model: saturated-treatment
name: Which outbreaks die out when treatment is limited
description: For `basins`. R0 is below 1, yet an outbreak that swamps the clinics stays for good.
sweep:
  S: { from: 0, to: 100, count: 201 }
  I: { from: 0, to: 10, count: 201 }
