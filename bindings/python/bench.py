"""How many times as fast as SciPy's Sobol' the installed package draws 2^16 points, in one run."""

import timeit
from collections.abc import Callable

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


if __name__ == "__main__":
    print("| d | `random` | on one thread | with `out=` | with a new engine | normals, against `ppf` | `np.full` |")
    print("|---|---|---|---|---|---|---|")
    for dimension in (1, 2, 4, 8, 16, 32, 100):
        print(f"| {' | '.join(row(dimension))} |")
