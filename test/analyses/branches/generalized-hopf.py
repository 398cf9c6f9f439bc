"""Refines generalised Hopf points in 80-digit arithmetic. It reads `given` and sets `answer`.

The coefficient is formula 3.20 of Kuznetsov (2004). All derivatives are central differences.
"""
import itertools

import mpmath as mp

mp.mp.dps = 80
STEP = mp.mpf(10) ** -14
names = list(given["equations"])
n = len(names)
code = compile("[%s]" % ", ".join(given["equations"].values()).replace("^", "**"), "rates", "eval")


def conditions(point):
    """The rates, the real part of the critical pair, and the first Lyapunov coefficient."""
    x = mp.matrix(point[:n])
    scope = {"exp": mp.exp, "tanh": mp.tanh, "cosh": mp.cosh, **given["parameters"], **dict(zip(given["swept"], point[n:]))}

    def rates(y):
        return mp.matrix(eval(code, {**scope, **dict(zip(names, y))}))

    def form(*vectors):
        total = mp.zeros(n, 1)
        for signs in itertools.product([1, -1], repeat=len(vectors)):
            total += mp.fprod(signs) * rates(sum((v * (s * STEP) for s, v in zip(signs, vectors)), x))
        return total / (2 * STEP) ** len(vectors)

    A = mp.matrix([list(form(mp.eye(n)[:, j])) for j in range(n)]).T
    values, left, right = mp.eig(A, left=True)
    k = min((i for i in range(n) if values[i].imag > 1e-20), key=lambda i: abs(values[i].real))
    omega, q = values[k].imag, right[:, k] / mp.norm(right[:, k])
    p, conjugate = left[k, :] / (left[k, :] * q)[0], q.conjugate()
    mean = mp.lu_solve(A, form(q, conjugate))
    double = mp.lu_solve(2j * omega * mp.eye(n) - A, form(q, q))
    terms = form(q, q, conjugate) - 2 * form(q, mean) + form(conjugate, double)
    return mp.matrix([*rates(x), values[k].real, (p * terms)[0].real / (2 * omega)])


def refine(start):
    """By the chord method. It gives no values where the nearest zero is over a hundredth away."""
    first = mp.matrix(start)
    residual = conditions(list(first))
    result = {"coefficient": float(residual[n + 1]), "values": None}
    columns = [(conditions(list(first + STEP * mp.eye(n + 2)[:, j])) - residual) / STEP for j in range(n + 2)]
    inverse, point = mp.matrix([list(column) for column in columns]).T ** -1, first
    for _ in range(40):
        step = inverse * residual
        point = point - step
        if any(abs(point[j] / first[j] - 1) > 1e-2 for j in (n, n + 1)):
            break
        if mp.norm(step) < 1e-11:
            return {**result, "values": [float(point[n]), float(point[n + 1])]}
        residual = conditions(list(point))
    return result


answer = [refine(start) for start in given["starts"]]
