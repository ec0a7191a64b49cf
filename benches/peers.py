"""Helps the benchmarks reach their Python peers: `peers.py mkl` or `peers.py scipy DIMENSION`."""

import sys
import timeit
from pathlib import Path

POINTS = 65_536


def scipy_nanoseconds(dimension: int) -> float:
    """The time for one coordinate, in calls large enough to hide Python's overhead."""
    from scipy.stats import qmc

    engine = qmc.Sobol(dimension)
    return min(timeit.repeat(lambda: engine.random(POINTS), number=1, repeat=8)) * 1e9 / POINTS / dimension


if __name__ == "__main__":
    if sys.argv[1] == "mkl":
        print(min((Path(sys.prefix) / "lib").glob("libmkl_rt.so*")))
    else:
        print(scipy_nanoseconds(int(sys.argv[2])))
