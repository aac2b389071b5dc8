"""Writes c1.json: projections with no jump in slope, from CVXOPT's QP with slope constraints on a dense grid."""

import json

import numpy as np
from cvxopt import matrix, solvers
from numpy.polynomial import legendre

solvers.options.update(show_progress=False, abstol=1e-12, reltol=1e-11, feastol=1e-10)
N = 1000
VALUES = np.round(np.exp(2 * (np.arange(N) + 0.5) / N) + (np.arange(N) >= 700), 6)


def solve(levels, targets, degree):
    pieces, size = len(levels) - 1, degree + 1

    def basis(piece, t, order=0):
        rows = np.zeros((len(t), pieces * size))
        for k in range(size):
            unit = legendre.legder(np.eye(size)[k], order, scl=2 / (levels[piece + 1] - levels[piece]))
            rows[:, piece * size + k] = legendre.legval(2 * np.asarray(t) - 1, unit)
        return rows

    nodes, weights = legendre.leggauss(size)
    fit, data, equal, to, rising = [], [], [], [], []
    for p in range(pieces):
        first, last = round(levels[p] * N), round(levels[p + 1] * N)
        for i in range(first, last):
            root = np.sqrt(weights / 2 / N)
            fit.append(root[:, None] * basis(p, (i - first + (nodes + 1) / 2) / (last - first)))
            data.append(root * VALUES[i])
        equal.append(basis(p, [0, 1]))
        to += [targets[p], targets[p + 1]]
        if p:
            equal.append(basis(p - 1, [1], 1) - basis(p, [0], 1))
            to.append(0)
        rising.append(basis(p, (1 - np.cos(np.linspace(0, np.pi, 3000))) / 2, 1))
    a, b, g = np.vstack(fit), np.concatenate(data), -np.vstack(rising)
    g /= np.linalg.norm(g, axis=1)[:, None]
    found = solvers.qp(matrix(a.T @ a), matrix(-a.T @ b), matrix(g), matrix(np.zeros(len(g))), matrix(np.vstack(equal)), matrix(np.array(to, float)))
    return {"levels": levels, "targets": targets, "degree": degree, "w2": float(np.linalg.norm(a @ np.array(found["x"]).ravel() - b))}


CASES = [
    ([0, 0.5, 1], [1, 3.5, 8.4], 3),
    ([0, 0.3, 0.7, 1], [1, 1.2, 6, 8.4], 5),
    ([0, 0.2, 0.5, 0.8, 1], [0, 2.5, 2.6, 5, 10], 9),
]
with open("c1.json", "w") as out:
    json.dump({"source": "c1.py", "values": VALUES.tolist(), "cases": [solve(*case) for case in CASES]}, out)
