"""Helps the benchmarks reach their Python peers: `peers.py mkl`, `peers.py rfft` or `peers.py scipy DIMENSION`."""

import sys
import timeit
from pathlib import Path

POINTS = 65_536


def scipy_nanoseconds(dimension: int) -> float:
    """The time for one coordinate, in calls large enough to hide Python's overhead."""
    from scipy.stats import qmc

    engine = qmc.Sobol(dimension)
    return min(timeit.repeat(lambda: engine.random(POINTS), number=1, repeat=8)) * 1e9 / POINTS / dimension


def rfft_seconds() -> float:
    """A yardstick for timings from another machine."""
    import numpy as np

    values = np.random.default_rng(7).random(2**20)
    return min(timeit.repeat(lambda: np.fft.rfft(values), number=1, repeat=8))


if __name__ == "__main__":
    if sys.argv[1] == "mkl":
        print(min((Path(sys.prefix) / "lib").glob("libmkl_rt.so*")))
    elif sys.argv[1] == "rfft":
        print(rfft_seconds())
    else:
        print(scipy_nanoseconds(int(sys.argv[2])))
