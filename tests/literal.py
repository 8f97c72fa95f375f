"""The formulas as the paper and its rivals write them: slow loops that share no code with hdcp."""

import math
from itertools import combinations

import numpy as np


def Z(X, k):
    T = len(X)
    return (sum(X[t] for t in range(k)) - k / T * sum(X[t] for t in range(T))) / math.sqrt(T)


def w(k, T, beta):
    return 0.0 if k == T else (k / T * (1 - k / T)) ** -beta


def within(*groups):
    return sum((y - np.mean(group)) ** 2 for group in groups for y in group) / sum(map(len, groups))


def tau_squared(y, variance, change="single"):
    T = len(y)
    if variance == "pooled":
        return within(y)
    if variance != "split":
        return variance
    if change == "single":
        k = max(range(1, T), key=lambda k: abs(Z(y, k)))
        return within(y[:k], y[k:])
    a, b = epidemic_ends(y)
    return within(y[a:b], [*y[:a], *y[b:]])


def epidemic_ends(y):
    return max(combinations(range(1, len(y) + 1), 2), key=lambda ends: abs(Z(y, ends[1]) - Z(y, ends[0])))


def projection(X, p, variance="pooled", change="single", functional="max", beta=0.0):
    y, T = [row @ p for row in X], len(X)
    tau = math.sqrt(tau_squared(y, variance, change))
    if change == "single":
        terms, divisor = [w(k, T, beta) * abs(Z(y, k)) / tau for k in range(1, T + 1)], T
    else:
        terms, divisor = [abs(Z(y, b) - Z(y, a)) / tau for a, b in combinations(range(1, T + 1), 2)], T**2
    squares = [term**2 for term in terms]
    return {"max": max(squares), "sum": sum(squares) / divisor, "sum-abs": sum(terms) / divisor}[functional]


def panel(X, variance="pooled", functional="max", beta=0.0):
    T, d = X.shape
    each = [variance] * d if isinstance(variance, str) else variance
    sigma2 = [tau_squared(X[:, i], each[i]) for i in range(d)]
    V = [
        w(k, T, beta) ** 2
        * sum(Z(X[:, i], k) ** 2 / sigma2[i] - k * (T - k) / T**2 for i in range(d))
        / math.sqrt(d)
        for k in range(1, T + 1)
    ]
    return max(V) if functional == "max" else sum(V) / T


def multivariate(X, M, functional="max", beta=0.0):
    T, A = len(X), np.linalg.inv(M)
    V = [w(k, T, beta) ** 2 * Z(X, k) @ A @ Z(X, k) for k in range(1, T + 1)]
    return max(V) if functional == "max" else sum(V) / T


def flat_top_covariance(X, bandwidth):
    T, e = len(X), X - X.mean(axis=0)
    kernel = [min(1, max(0, 2 * (1 - lag / bandwidth))) for lag in range(T)]
    return sum(kernel[abs(s - t)] * np.outer(e[s], e[t]) for s in range(T) for t in range(T)) / T


def sparsified(X, threshold):
    T, d = X.shape
    delta = np.diff(X, axis=0)
    sigma = 1.4826 * np.median(abs(delta - np.median(delta, axis=0)), axis=0) / math.sqrt(2)
    C = [[abs(Z(X[:, j], k)) * T / math.sqrt(k * (T - k)) / sigma[j] for j in range(d)] for k in range(1, T)]
    sums = [sum(c for c in row if c > threshold) for row in C]
    return max(sums), sums.index(max(sums)) + 1
