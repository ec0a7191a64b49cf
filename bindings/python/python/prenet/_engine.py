"""The SciPy engine."""

from __future__ import annotations

import contextlib
import os
import threading
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray
from scipy.stats import qmc

from . import _native
from ._common import Array, Seed, seed_of, whole, wide
from ._estimate import AccuracyWarning
from ._inputs import distribution_of_columns
from ._sources import FilePath, Lattice, Net, Plan, load
from ._sources import table as shipped_table

Floats = NDArray[np.floating[Any]]
_CORES = os.cpu_count() or 1
_TABLES = ("tuned", "sequence", "fixed", "sobol")
# Past so many coordinates the default table is padded.
_WIDEST_TABLE = 1024
# Points go to an array in Fortran order through rows of about so many numbers, which stay in the cache.
_NUMBERS_IN_ROWS = 2**16
# It is held only while an engine moves on, so all can share it, and each can be pickled.
_POSITIONS = threading.Lock()


class Engine(qmc.QMCEngine):  # type: ignore[misc]
    """Randomized points in `d` dimensions, as a `scipy.stats.qmc.QMCEngine`. Use the first 2**m of them.

    An integer `rng` gives the points of that seed and `replicate` in Rust, C and JavaScript. A generator gives a
    seed, and None a fresh one. `seed` is another name for `rng`. `table` is tuned, sequence or sobol, a file, a `Net`
    or a `Lattice`; by default it is the best for any number of points, in up to 2**24 dimensions. `scramble=False`
    gives the points with no shift, and `optimization` is SciPy's. `nested=True` has the seed scramble the net, so that
    `Outcomes.from_scrambled` gets an error bar from one run. Engines that are used side by side need `shuffled=True`,
    which gives each `rng` or `replicate` an order of its own. Threads that share an engine never get the same point.

    >>> Engine(3, rng=7).random_base2(10).shape
    (1024, 3)
    """

    scramble = True

    def __init__(
        self,
        d: int,
        *,
        rng: Seed = None,
        seed: Seed = None,
        replicate: int = 0,
        table: FilePath | Net | Lattice | None = None,
        scramble: bool = True,
        nested: bool = False,
        shuffled: bool = False,
        optimization: str | None = None,
    ) -> None:
        if rng is not None and seed is not None:
            raise TypeError("give rng or seed, not both")
        rng, d = seed if rng is None else rng, whole("d", d)
        replicate = wide("replicate", replicate)
        own = seed_of(rng) if isinstance(rng, (int, np.integer, np.random.RandomState)) else None
        generator = np.random.default_rng(rng if own is None else own)
        if replicate:
            # SciPy makes further engines from this generator, and each replicate needs its own.
            own = seed_of(generator.spawn(1)[0]) if own is None else own
            generator = np.random.default_rng([replicate, own])
        super().__init__(d, optimization=optimization, rng=generator)
        self._seed = (seed_of(self.rng) if own is None else own, replicate)
        self.scramble = bool(scramble)
        self._table = _opened(table, d)
        self._nested, self._shuffled, self._is_padded = (
            bool(nested),
            bool(shuffled),
            table is None and d > _WIDEST_TABLE,
        )
        self._drawn = self._source()
        self.num_generated: int = 0
        # qmc_quad makes an engine for each estimate from this.
        self._init_quad = {
            "d": d,
            "table": None if table is None else self._table,
            "nested": nested,
            "shuffled": shuffled,
            "optimization": optimization,
        }

    def _source(self) -> _native.Source:
        own = self._table._native.cut(_WIDEST_TABLE if self._is_padded else self.d, None)
        is_hashed = self._nested or self._shuffled or self._is_padded
        return own.hashed(self.d, self._nested, self._shuffled) if is_hashed else own

    def random(
        self,
        n: int | None = None,
        *,
        workers: int | None = None,
        dtype: DTypeLike | None = None,
        out: Floats | None = None,
    ) -> Floats:
        """The next `n` points, by default one, strictly inside the unit cube.

        `dtype` is float64 or float32. With `out`, of shape (n, d) and in C or Fortran order, the points are written
        there. An array of 32 MiB or more in C order is shared among `workers` threads: by default up to 4, or -1 for
        all cores. The points are the same.
        """
        points = self._draw(n, dtype, out, "uniform", workers)
        if self.optimization_method is not None:
            points[:] = self.optimization_method(points)
        return points

    def sample(
        self, distributions: Any, n: int | None = None, *, workers: int | None = None, out: Array | None = None
    ) -> Array:
        """The next `n` points, with a `scipy.stats` distribution for all the columns, or inputs as for `expectation`.

        Each distribution is tabulated to an error of about 1e-10, and is then drawn at the speed of a normal. Only the
        tables of SciPy's own families are kept between calls.

        >>> from scipy import stats
        >>> Engine(2, rng=7).sample([stats.gamma(2.5), stats.poisson(4)], 4096).mean(axis=0).round(2).tolist()
        [2.5, 4.0]
        """
        distribution = distribution_of_columns(distributions, self.d)
        columns = distribution.columns()
        points = self._room(n, np.dtype(np.float64), out)
        with self._taking(len(points)) as start:
            for first, rows in _in_c_order(points):
                self._drawn.fill_inputs(rows, self._shift(), start + first, columns, threads(workers))
        return distribution.finish_columns(points)

    def random_base2(self, m: int, *, dtype: DTypeLike | None = None) -> Floats:
        """The next 2**m points. As for SciPy's Sobol', they must bring the total to a power of two."""
        n = 1 << whole("m", m, 0, 63)
        if (total := self.num_generated + n) & (total - 1):
            raise ValueError(f"{n} more points make {total}, which is no power of two: reset, or use random({n})")
        if (sizes := self._drawn.sizes) and total not in sizes:
            raise ValueError(f"{total} of this lattice's points do not cover the cube: draw random(n) for n in {sizes}")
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
        with self._taking(n):
            return self

    def _random(self, n: int = 1, *, workers: int = 1) -> Floats:
        return self._filled(np.empty((self._admitted(n), self.d)), self.num_generated, "uniform", workers)

    def _admitted(self, n: int) -> int:
        return whole("the number of points", n, 0, min(self._drawn.points, 2**64 - 1) - self.num_generated)

    def _shift(self) -> tuple[int, int] | None:
        return self._seed if self.scramble else None

    @contextlib.contextmanager
    def _taking(self, n: int) -> Iterator[int]:
        """The index of the first of the next `n` points. They are given back after an error, unless others came since."""
        with _POSITIONS:
            start = self.num_generated
            self.num_generated += self._admitted(n)
        try:
            yield start
        except BaseException:
            with _POSITIONS:
                if self.num_generated == start + n:
                    self.num_generated = start
            raise

    def _filled(self, out: Floats, start: int, kind: str, workers: int | None) -> Floats:
        if not out.flags.c_contiguous and kind == "uniform" and self.scramble and self._drawn.has_columns:
            self._drawn.fill_columns(out.T, self._seed, start)
            return out
        for first, rows in _in_c_order(out):
            self._drawn.fill(rows, self._shift(), start + first, kind, threads(workers))
        return out

    def _draw(
        self, n: int | None, dtype: DTypeLike | None, out: Floats | None, kind: str, workers: int | None
    ) -> Floats:
        if out is not None and not isinstance(out, np.ndarray):
            raise TypeError(f"out is a {type(out).__name__}: give a NumPy array")
        floats = np.dtype(out.dtype if dtype is None and out is not None else dtype)
        if floats not in (np.float64, np.float32) or (floats == np.float32 and kind == "exact-normal"):
            raise TypeError(f"the dtype is {floats}: give float64 or, except for exact normals, float32")
        points = self._room(n, floats, out)
        with self._taking(len(points)) as start:
            return self._filled(points, start, kind, workers)

    def _room(self, n: int | None, floats: np.dtype[Any], out: Floats | None) -> Any:
        """The array for the next points."""
        n = self._admitted((1 if out is None else len(out)) if n is None else n)
        self._warn_of_imbalance(n)
        if out is None:
            return np.empty((n, self.d), floats)
        fits = isinstance(out, np.ndarray) and out.shape == (n, self.d) and out.dtype == floats
        if not (fits and out.flags.behaved and out.flags.forc):
            raise ValueError(f"out must be a writable {floats} array of shape {(n, self.d)}, in C or Fortran order")
        return out

    def _warn_of_imbalance(self, n: int) -> None:
        """Unless a lattice has smaller ones inside it, its first points lie in one end of the first axis."""
        sizes = self._drawn.sizes
        has_no_parts = len([size for size in sizes if size > 1]) == 1
        if has_no_parts and self.num_generated == 0 and 1 < n < sizes[-1]:
            message = f"the first {n} of this lattice's points do not cover the cube: use all {sizes[-1]}"
            warnings.warn(message, AccuracyWarning, stacklevel=5)
        if not sizes and self.num_generated == 0 and n & (n - 1):
            message = f"the balance properties of a net require n to be a power of 2, such as {1 << n.bit_length()}"
            warnings.warn(message, UserWarning, stacklevel=5)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_drawn"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        self._drawn = self._source()


def _in_c_order(out: Any) -> Iterator[tuple[int, Any]]:
    """Room in C order for each part of `out`, with the number of its first row. What is written there goes to `out`."""
    if out.flags.c_contiguous:
        yield 0, out
        return
    count = 1 << (_NUMBERS_IN_ROWS // out.shape[1]).bit_length()
    for first in range(0, len(out), count):
        rows = np.empty(out[first : first + count].shape, out.dtype)
        yield first, rows
        out[first : first + count] = rows


def threads(workers: int | None) -> int:
    return min(_CORES, 4) if workers is None else _CORES if workers == -1 else whole("workers", workers, 1)


def _opened(table: FilePath | Net | Lattice | None, d: int) -> Net | Lattice | Plan:
    if table is None:
        return Net(_native.Source.table(None, min(d, _WIDEST_TABLE), None))
    if isinstance(table, (Net, Lattice, Plan)):
        return table
    if isinstance(table, str) and table in _TABLES:
        return shipped_table(table, d)
    if not os.path.exists(table):
        raise FileNotFoundError(f"{os.fspath(table)!r} is no file and no table: the tables are {', '.join(_TABLES)}")
    return load(table)
