# The SEIR of test/support/outbreaks.ts, fitted by differential evolution until it is within 0.01 of a log-likelihood.
# Run as: python fit_scipy.py FILE.json LOG_LIKELIHOOD
import json, sys
import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import differential_evolution
from scipy.special import gammaln

document, goal = json.load(open(sys.argv[1])), float(sys.argv[2]) - 0.01
y, days = np.array(document["data"]["cases"]["values"]), np.arange(101)


def cost(logs):
    beta, gamma, first, reported, k = np.exp(logs)

    def rates(t, u):
        infections = beta * u[0] * u[2] / 1e6
        return -infections, infections - 0.25 * u[1], 0.25 * u[1] - gamma * u[2], 0.25 * u[1]

    onsets = np.diff(solve_ivp(rates, (0, 100), (1e6 - first, first, 0, 0), t_eval=days, rtol=1e-6, atol=1e-6).y[3])
    mu = np.maximum(reported * onsets, 1e-300)
    return -np.sum(gammaln(y + k) - gammaln(k) - gammaln(y + 1) + k * np.log(k / (k + mu)) + y * np.log(mu / (k + mu)))


bounds = [np.log([axis["from"], axis["to"]]) for axis in document["sweep"].values()]
found = differential_evolution(cost, bounds, seed=1, tol=0, polish=False, callback=lambda x, convergence: -cost(x) >= goal)
sys.exit(int(-found.fun < goal))
