"""The SciPy engine."""

from __future__ import annotations

import os
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray
from scipy.stats import qmc

from . import _native
from ._common import whole, wide
from ._sources import FilePath, Lattice, Net, Plan, load
from ._sources import table as shipped_table

Rng = int | np.integer[Any] | np.random.Generator | np.random.RandomState | np.random.SeedSequence | None
Floats = NDArray[np.floating[Any]]
_CORES = os.cpu_count() or 1
_TABLES = ("tuned", "sequence", "fixed", "sobol")


class Engine(qmc.QMCEngine):  # type: ignore[misc]
    """Randomized points in `d` dimensions, as a `scipy.stats.qmc.QMCEngine`. Use the first 2**m of them.

    An integer `rng` gives the points of that seed and `replicate` in Rust, C and JavaScript. A generator gives a
    seed, and None a fresh one. `seed` is another name for `rng`. `table` is tuned, sequence or sobol, a file, a `Net`
    or a `Lattice`; by default it is the best for any number of points, up to 1024 dimensions.

    >>> Engine(3, rng=7).random_base2(10).shape
    (1024, 3)
    """

    def __init__(
        self,
        d: int,
        *,
        rng: Rng = None,
        seed: Rng = None,
        replicate: int = 0,
        table: FilePath | Net | Lattice | None = None,
    ) -> None:
        if rng is not None and seed is not None:
            raise TypeError("give rng or seed, not both")
        rng, d = seed if rng is None else rng, whole("d", d)
        if isinstance(rng, np.random.RandomState):
            rng = int(rng.randint(2**64, dtype=np.uint64))
        own = wide("the seed", rng) if isinstance(rng, (int, np.integer)) else None
        super().__init__(d, rng=np.random.default_rng(rng))
        if own is None:
            own = int(self.rng.integers(2**64, dtype=np.uint64))
        self._seed = (own, wide("replicate", replicate))
        self._table = _opened(table, d)
        self._drawn = self._table._native.cut(d, None)
        self.num_generated: int = 0
        # qmc_quad makes an engine for each estimate from this.
        self._init_quad = {"d": d, "table": self._table}

    def random(
        self,
        n: int | None = None,
        *,
        workers: int | None = None,
        dtype: DTypeLike | None = None,
        out: Floats | None = None,
    ) -> Floats:
        """The next `n` points, by default one, strictly inside the unit cube.

        `dtype` is float64 or float32. With `out`, of shape (n, d), the points are written there. An array of 32 MiB or
        more is shared among `workers` threads: by default up to 4, or -1 for all cores. The points are the same.
        """
        return self._draw(n, dtype, out, "uniform", workers)

    def random_base2(self, m: int, *, dtype: DTypeLike | None = None) -> Floats:
        """The next 2**m points. As for SciPy's Sobol', they must bring the total to a power of two."""
        n = 1 << whole("m", m, 0, 63)
        if (total := self.num_generated + n) & (total - 1):
            raise ValueError(f"{n} more points make {total}, which is no power of two: reset, or use random({n})")
        return self.random(n, dtype=dtype)

    def normal(
        self, n: int | None = None, *, dtype: DTypeLike | None = None, out: Floats | None = None, exact: bool = False
    ) -> Floats:
        """As `random`, with standard normals: within 1e-9 in float64, or to rounding if `exact`; 1e-6 in float32."""
        return self._draw(n, dtype, out, "exact-normal" if exact else "normal", None)

    def reset(self) -> Engine:
        """Goes back to the first point, under the same shift."""
        super().reset()
        return self

    def fast_forward(self, n: int) -> Engine:
        """Skips `n` points, in no time."""
        self.num_generated += self._admitted(n)
        return self

    def _random(self, n: int = 1, *, workers: int = 1) -> Floats:
        return self._filled(np.empty((self._admitted(n), self.d)), "uniform", workers)

    def _admitted(self, n: int) -> int:
        return whole("the number of points", n, 0, min(self._drawn.points, 2**64 - 1) - self.num_generated)

    def _filled(self, out: Floats, kind: str, workers: int | None) -> Floats:
        threads = min(_CORES, 4) if workers is None else _CORES if workers == -1 else whole("workers", workers, 1)
        self._drawn.fill(out, self._seed, self.num_generated, kind, threads)
        return out

    def _draw(
        self, n: int | None, dtype: DTypeLike | None, out: Floats | None, kind: str, workers: int | None
    ) -> Floats:
        if out is not None and not isinstance(out, np.ndarray):
            raise TypeError(f"out is a {type(out).__name__}: give a NumPy array")
        floats = np.dtype(out.dtype if dtype is None and out is not None else dtype)
        if floats not in (np.float64, np.float32) or (floats == np.float32 and kind == "exact-normal"):
            raise TypeError(f"the dtype is {floats}: give float64 or, except for exact normals, float32")
        n = self._admitted((1 if out is None else len(out)) if n is None else n)
        if out is None:
            out = np.empty((n, self.d), floats)
        elif out.shape != (n, self.d) or out.dtype != floats or not out.flags.carray:
            raise ValueError(f"out must be a writable {floats} array of shape {(n, self.d)} in C order")
        self._filled(out, kind, workers)
        self.num_generated += n
        return out

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_drawn"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        self._drawn = self._table._native.cut(self.d, None)


def _opened(table: FilePath | Net | Lattice | None, d: int) -> Net | Lattice | Plan:
    if table is None:
        return Net(_native.Source.table(None, d, None))
    if isinstance(table, (Net, Lattice, Plan)):
        return table
    if isinstance(table, str) and table in _TABLES:
        return shipped_table(table, d)
    if not os.path.exists(table):
        raise FileNotFoundError(f"{os.fspath(table)!r} is no file and no table: the tables are {', '.join(_TABLES)}")
    return load(table)
