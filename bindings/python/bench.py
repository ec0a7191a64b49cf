"""How many times as fast as SciPy's Sobol' the installed package draws 2^16 points, in one run."""

import importlib.util
import timeit
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from numpy.typing import NDArray
from scipy import special, stats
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


def numpy_bridge(normals: NDArray[np.float64]) -> NDArray[np.float64]:
    """The increments of paths of unit steps, from a row of normals for each step."""
    steps, rows = len(normals), iter(normals)
    paths = np.zeros((steps + 1, normals.shape[1]))
    paths[steps] = np.sqrt(steps) * next(rows)
    gaps = [(0, steps)]
    for left, right in gaps:
        if (middle := (left + right) // 2) > left:
            share = (middle - left) / (right - left)
            deviation = np.sqrt(share * (right - middle))
            paths[middle] = (1 - share) * paths[left] + share * paths[right] + deviation * next(rows)
            gaps += [(left, middle), (middle, right)]
    return np.diff(paths, axis=0)


def paths_beside_peers(steps: int = 252, count: int = 4096) -> Iterator[tuple[str, str]]:
    ours = partial(prenet.Paths(np.arange(1, steps + 1), rng=7).increments, count, workers=1)
    sobol, rng = qmc.Sobol(steps, rng=7), np.random.default_rng(7)
    yield (
        "SciPy's Sobol', `ndtri` and a NumPy bridge",
        speed(ours, lambda: numpy_bridge(special.ndtri(sobol.random(count).T.copy()))),
    )
    yield "NumPy's pseudorandom normals alone", speed(ours, lambda: rng.standard_normal((steps, count)))
    if importlib.util.find_spec("QuantLib"):
        ql = importlib.import_module("QuantLib")
        normals = ql.GaussianLowDiscrepancySequenceGenerator(ql.UniformLowDiscrepancySequenceGenerator(steps))
        generator = ql.GaussianSobolPathGenerator(
            ql.OrnsteinUhlenbeckProcess(0.0, 1.0), float(steps), steps, normals, True
        )
        yield (
            "QuantLib's Sobol' path generator, with its bridge",
            speed(ours, lambda: [generator.next() for _ in range(count)]),
        )


if __name__ == "__main__":
    print("| d | `random` | on one thread | with `out=` | with a new engine | normals, against `ppf` | `np.full` |")
    print("|---|---|---|---|---|---|---|")
    for dimension in (1, 2, 4, 8, 16, 32, 100):
        print(f"| {' | '.join(row(dimension))} |")
    print("\n| d | `expectation`: normal | gamma | beta | `Engine.sample`: normal | gamma | beta |")
    print("|---|---|---|---|---|---|---|")
    for dimension in (1, 8, 32):
        print(f"| {' | '.join(costs(dimension))} |")
    print("\n| 4,096 paths of 252 steps by | its time over ours |\n|---|---|")
    for peer, ratio in paths_beside_peers():
        print(f"| {peer} | {ratio} |")
