"""How many times as fast as SciPy's Sobol' the installed package draws 2^16 points, in one run."""

import timeit
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import stats
from scipy.stats import qmc

import prenet

POINTS = 2**16


def speed(ours: Callable[[], object], theirs: Callable[[], object]) -> str:
    """The two take turns, so that a busy moment hits them alike."""
    rounds = [(timeit.timeit(ours, number=1), timeit.timeit(theirs, number=1)) for _ in range(15)]
    return f"{min(time for _, time in rounds) / min(time for time, _ in rounds):.1f}"


def row(d: int) -> list[str]:
    ours, theirs = prenet.Engine(d, rng=7), qmc.Sobol(d, rng=7)
    out = np.zeros((POINTS, d))
    return [
        str(d),
        speed(lambda: ours.random(POINTS), lambda: theirs.random(POINTS)),
        speed(lambda: ours.random(POINTS, workers=1), lambda: theirs.random(POINTS)),
        speed(lambda: ours.random(out=out), lambda: theirs.random(POINTS)),
        speed(lambda: prenet.Engine(d, rng=7).random(POINTS), lambda: qmc.Sobol(d, rng=7).random(POINTS)),
        speed(lambda: ours.normal(POINTS), lambda: stats.norm.ppf(theirs.random(POINTS))),
        speed(lambda: np.full((POINTS, d), 0.5), lambda: theirs.random(POINTS)),
    ]


def costs(d: int) -> list[str]:
    """The time on a normal, a gamma and a beta over that on uniforms: of an expectation, and of points alone."""
    engine = prenet.Engine(d, rng=7)
    laws = [stats.norm(), stats.gamma(2.5), stats.beta(2, 5)]
    mean = partial(prenet.expectation, lambda x: x[:, 0] * x[:, -1], budget=8 * POINTS, fit=False)
    means = [speed(partial(mean, d), partial(mean, [law] * d)) for law in laws]
    points = [speed(partial(engine.random, POINTS), partial(engine.sample, law, POINTS)) for law in laws]
    return [str(d), *means, *points]


if __name__ == "__main__":
    print("| d | `random` | on one thread | with `out=` | with a new engine | normals, against `ppf` | `np.full` |")
    print("|---|---|---|---|---|---|---|")
    for dimension in (1, 2, 4, 8, 16, 32, 100):
        print(f"| {' | '.join(row(dimension))} |")
    print("\n| d | `expectation`: normal | gamma | beta | `Engine.sample`: normal | gamma | beta |")
    print("|---|---|---|---|---|---|---|")
    for dimension in (1, 8, 32):
        print(f"| {' | '.join(costs(dimension))} |")
