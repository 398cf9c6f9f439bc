"""SciPy's DOP853, a row at a time. rates.py is made from the model. Arguments: FROM TO ROWS STEPS STEP OUTPUT RTOL"""
import sys
import time

import numpy as np
from scipy.integrate import solve_ivp

from rates import START, rates

low, high, rows, steps, h = map(float, sys.argv[1:6])
rtol = float(sys.argv[7])
started = time.perf_counter()
finals = [
    solve_ivp(lambda t, y: rates(t, p, *y), (0, steps * h), START, method="DOP853", rtol=rtol, atol=rtol * 1e-4).y[:, -1]
    for p in np.linspace(low, high, int(rows))
]
print(time.perf_counter() - started)
np.array(finals).tofile(sys.argv[6])
