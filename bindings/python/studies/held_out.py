"""Models that had no say in any constant of `expectation`. Look at them only to report, never to tune."""

import numpy as np
from scipy import stats

from models import Array, Model


def lognormal(median: float, spread: float) -> object:
    return stats.lognorm(spread, scale=median)


def heat_exchanger(x: Array) -> Array:
    """The effectiveness of a counterflow exchanger, from its conductance, its area and two flows."""
    units, ratio = x[:, 0] * x[:, 1] / x[:, 2], x[:, 2] / (x[:, 2] + x[:, 3])
    decay = np.exp(-units * (1 - ratio))
    return np.asarray((1 - decay) / (1 - ratio * decay))


def plume(x: Array) -> Array:
    """The concentration on the ground under a Gaussian plume."""
    source, wind, across, up, height = x.T
    return np.asarray(source / (np.pi * wind * across * up) * np.exp(-0.5 * (height / up) ** 2))


def footing(x: Array) -> Array:
    """A strip footing's bearing capacity, from the soil's friction angle, cohesion and weight, and the depth."""
    angle = np.radians(x[:, 0])
    surcharge = np.exp(np.pi * np.tan(angle)) * np.tan(np.pi / 4 + angle / 2) ** 2
    return np.asarray(x[:, 1] * (surcharge - 1) / np.tan(angle) + x[:, 2] * x[:, 3] * surcharge)


def epidemic(x: Array) -> Array:
    """The share that has recovered after 60 steps of an SIR model."""
    susceptible, infected = 1 - x[:, 2], x[:, 2]
    for _ in range(60):
        new = x[:, 0] * susceptible * infected
        susceptible, infected = susceptible - new, infected + new - x[:, 1] * infected
    return np.asarray(1 - susceptible - infected)


def bond(z: Array) -> Array:
    """A discount factor under a short rate that reverts to its mean."""
    rate, total = np.full(len(z), 0.03), np.zeros(len(z))
    for step in z.T:
        rate = rate + 0.1 * (0.04 - rate) + 0.01 * step
        total += rate / 2
    return np.exp(-total)


def newsvendor(x: Array) -> Array:
    return np.asarray(x[:, 1] * np.minimum(x[:, 0], 110) - 110 * x[:, 2])


def waits(x: Array) -> Array:
    """The mean wait of twelve customers, from their service times and the gaps between them."""
    wait, total = np.zeros(len(x)), np.zeros(len(x))
    for service, gap in x.T.reshape(12, 2, -1):
        wait = np.maximum(wait + 0.7 * service - gap, 0)
        total += wait / 12
    return total


def barrier(z: Array) -> Array:
    prices = np.exp(np.cumsum(0.07 * z, axis=1))
    return np.asarray(np.maximum(prices[:, -1] - 1, 0) * (prices.min(axis=1) > 0.9))


def bridge(x: Array) -> Array:
    """The shortest way across a bridge network."""
    a, b, c, d, e = x.T * np.array([[1], [2], [3], [1], [2]])
    return np.asarray(np.min([a + d, b + e, a + c + e, b + c + d], axis=0))


def likelihood(z: Array) -> Array:
    """That of eight observations in a logistic regression, over its prior."""
    design = np.cos(np.arange(48.0).reshape(6, 8) ** 2)
    return np.asarray((2 / (1 + np.exp(0.5 * z @ design))).prod(axis=1))


NORMAL = stats.norm()
SMOOTH = [
    Model(
        "heat exchanger",
        heat_exchanger,
        [lognormal(0.5, 0.2), stats.norm(10, 0.3), stats.uniform(2, 1), stats.gamma(16, scale=0.1)],
    ),
    Model(
        "plume",
        plume,
        [lognormal(9, 0.3), stats.weibull_min(4, 1, 4), lognormal(80, 0.2), lognormal(40, 0.2), stats.norm(50, 4)],
    ),
    Model(
        "footing",
        footing,
        [stats.beta(6, 6, 20, 20), lognormal(10, 0.3), stats.norm(18, 1), stats.triang(0.3, 1, 0.5)],
    ),
    Model("epidemic", epidemic, [lognormal(0.25, 0.12), stats.beta(40, 360), stats.loguniform(0.002, 0.02)]),
    Model("bond", bond, [NORMAL] * 20),
    Model("likelihood", likelihood, [NORMAL] * 6),
]
MIXED = [
    Model("newsvendor", newsvendor, [stats.gamma(25, scale=4), stats.norm(10, 1), stats.uniform(3, 1)]),
    Model("queue", waits, [stats.expon()] * 24),
    Model("barrier option", barrier, [NORMAL] * 8),
    Model("bridge network", bridge, [stats.uniform()] * 5),
    Model("stack of parts", lambda x: 1.0 * (np.abs(x.sum(axis=1)) < 2), [stats.triang(0.5, -1, 2)] * 10),
    Model(
        "claims",
        lambda x: x[:, 0] * x[:, 1] + 5 * x[:, 2] * x[:, 3],
        [stats.poisson(4), lognormal(1, 0.5), stats.bernoulli(0.1), stats.expon()],
    ),
    Model("soft maximum", lambda z: np.log(np.exp(z / np.sqrt(np.arange(1, 37))).sum(axis=1)), [NORMAL] * 36),
    Model("distance", lambda u: np.linalg.norm(u[:, :3] - u[:, 3:], axis=1), [stats.uniform()] * 6),
]
