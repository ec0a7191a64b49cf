"""Blocks of Brownian paths."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from . import _native
from ._common import Array, Seed, seed_of, whole, wide
from ._engine import Floats, threads

_MOST_PATHS = 2**32


class Paths:
    """Brownian motion from 0 at time 0, at these `times`, made by a bridge from the points of a net.

    `covariance` is that of the factors over a unit of time, and may be only semi-definite. By default there is one
    standard factor. `rng`, `replicate` and `nested` are as for an `Engine`. It has no position: a call gives the paths
    from `first` on, so threads can share it. Use the first 2**m.

    >>> paths = Paths([0.5, 1.0], covariance=[[1, -0.7], [-0.7, 1]], rng=7)
    >>> ends = paths.values(8192)[-1]
    >>> ends.shape, round(float((ends[0] * ends[1]).mean()), 2)
    ((2, 8192), -0.7)
    """

    def __init__(
        self,
        times: ArrayLike,
        *,
        covariance: ArrayLike | None = None,
        rng: Seed = None,
        replicate: int = 0,
        nested: bool = False,
    ) -> None:
        dates = np.array(times, np.float64)
        matrix = np.array([[1.0]] if covariance is None else covariance, np.float64, ndmin=2)
        if dates.ndim != 1:
            raise ValueError(f"the times have shape {dates.shape}: give a list of them")
        if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
            raise ValueError(f"the covariance has shape {matrix.shape}: give a square matrix, with a row a factor")
        self.shape = (len(dates), len(matrix))
        """The numbers of times and of factors."""
        self._arguments = (
            dates.tolist(),
            matrix.ravel().tolist(),
            (seed_of(rng), wide("replicate", replicate)),
            bool(nested),
        )
        self._native = _native.Paths(*self._arguments)

    def values(
        self,
        n: int | None = None,
        *,
        first: int = 0,
        dtype: DTypeLike | None = None,
        out: Floats | None = None,
        workers: int | None = None,
    ) -> Floats:
        """`n` paths, with shape (times, factors, n).

        `dtype` is float64 or float32. With `out`, of that shape and in C order, they are written there. They are shared
        among `workers` threads: by default up to 4 if they are many, or -1 for all cores. The paths are the same.
        """
        return self._filled(self._room(n, first, dtype, out), first, False, workers)

    def increments(
        self,
        n: int | None = None,
        *,
        first: int = 0,
        dtype: DTypeLike | None = None,
        out: Floats | None = None,
        workers: int | None = None,
    ) -> Floats:
        """As `values`, with each time's change since the time before."""
        return self._filled(self._room(n, first, dtype, out), first, True, workers)

    def build(self, normals: ArrayLike, *, increments: bool = False) -> Array:
        """Paths from `normals` of your own, such as a plan's, which have a row of times * factors for each."""
        rows = np.ascontiguousarray(normals, np.float64)
        dimension = self.shape[0] * self.shape[1]
        if rows.ndim != 2 or rows.shape[1] != dimension:
            raise ValueError(f"the normals have shape {rows.shape}: give a row of {dimension} for each path")
        out = np.empty((dimension, len(rows)))
        self._native.build(rows, out, increments)
        return out.reshape(*self.shape, len(rows))

    def _room(self, n: int | None, first: int, dtype: DTypeLike | None, out: Floats | None) -> Any:
        if out is not None and not (isinstance(out, np.ndarray) and out.ndim == 3):
            raise TypeError("out must be a NumPy array of shape (times, factors, paths)")
        left = _MOST_PATHS - whole("first", first, 0, _MOST_PATHS)
        n = whole("the number of paths", (1 if out is None else out.shape[2]) if n is None else n, 0, left)
        floats = np.dtype(out.dtype if dtype is None and out is not None else dtype)
        if floats not in (np.float64, np.float32):
            raise TypeError(f"the dtype is {floats}: give float64 or float32")
        if out is None:
            return np.empty((*self.shape, n), floats)
        if out.shape != (*self.shape, n) or out.dtype != floats or not out.flags.carray:
            raise ValueError(f"out must be a writable {floats} array of shape {(*self.shape, n)} in C order")
        return out

    def _filled(self, out: Floats, first: int, increments: bool, workers: int | None) -> Floats:
        # Fewer numbers than these do not repay starting a thread.
        count = 1 if workers is None and out.size < 2**20 else threads(workers)
        self._native.fill(out.reshape(self.shape[0] * self.shape[1], out.shape[2]), first, increments, count)
        return out

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_native"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        self._native = _native.Paths(*self._arguments)
