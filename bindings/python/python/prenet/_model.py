"""Calling the user's function, here or on an executor."""

from __future__ import annotations

import copy
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from tqdm.auto import tqdm

from ._common import Array, whole

Function = Callable[[Array], ArrayLike]

# A batch is cut to about so many coordinates, which take 128 MiB.
_MOST_COORDINATES = 2**24


def check_callable(f: Function) -> None:
    """It comes before the inputs are read, so that swapped arguments get this message."""
    if not callable(f):
        raise TypeError(f"the function is {f!r}, which cannot be called: give it first, and then its inputs")


class Model:
    """Cuts points into batches, the same ones with or without an executor, and checks what comes back."""

    def __init__(self, f: Function, dimension: int, batch: int, executor: Executor | None, bar: tqdm[Any]) -> None:
        self.batch = min(whole("batch", batch, 1, 2**63), max(_MOST_COORDINATES // max(dimension, 1), 1))
        self.shape: tuple[int, ...] | None = None
        """The shape of the value at one point, once that is known."""
        self.dtype: np.dtype[Any] = np.dtype(np.float64)
        """The type of the first values."""
        self.turns_complex = False
        """Whether complex values are multiplied by `turn`, which is set by the first of them."""
        self.turn: NDArray[np.complex128] | None = None
        self.error: str | None = None
        """What the function last raised. An estimate may go on without points far out in the tails."""
        self._f, self._executor, self._bar = f, executor, bar
        # The tasks that may be under way. Each success allows one more, so a model that fails runs only a few times.
        self._window = 2

    def __call__(self, points: Array) -> Array:
        """A row of real outputs for each point. A complex output is two."""
        batches = [points[first : first + self.batch] for first in range(0, len(points), self.batch)]
        results = map(self._f, batches) if self._executor is None else self._run_on(self._executor, batches)
        values, done = np.empty((0, 0)), 0
        for batch in batches:
            try:
                rows = self._real_rows(self._checked(next(results), len(batch)))
            except Exception as error:
                self.error = repr(error)
                raise
            if done == 0:
                values = np.empty((len(points), rows.shape[1]))
            values[done : done + len(batch)] = rows
            done += len(batch)
            self._bar.update(len(batch))
        return values

    def _run_on(self, executor: Executor, batches: list[Array]) -> Iterator[ArrayLike]:
        waiting: deque[Future[ArrayLike]] = deque()
        try:
            for index, batch in enumerate(batches):
                for later in batches[index + len(waiting) : index + self._window]:
                    waiting.append(self._submit(executor, later))
                # Dask fails a task that did succeed if its worker dies just then, with an error like a model's own.
                if waiting[0].exception() is not None:
                    waiting[0] = self._submit(executor, batch)
                result = waiting.popleft().result()
                self._window += 1
                yield result
        finally:
            for future in waiting:
                future.cancel()

    def _submit(self, executor: Executor, batch: Array) -> Future[ArrayLike]:
        """The function gets a copy, which it may change. Its result is copied on the worker, before it can reuse it.

        The task is made of built-in functions alone, so that a worker need not have prenet.
        """
        return executor.submit(next, map(copy.copy, map(self._f, [batch.copy()])))

    def _checked(self, returned: ArrayLike, count: int) -> NDArray[Any]:
        values = np.asarray(returned)
        if values.dtype.kind not in "biufc":
            raise TypeError(f"the function returned {values.dtype} values: it must return numbers")
        if values.ndim == 0 or len(values) != count or values.size == 0:
            raise ValueError(
                f"the function returned shape {values.shape} for {count} points, which are the rows of its argument: "
                f"it must return shape ({count},), or ({count}, m) for m outputs"
            )
        if self.shape is None:
            self.shape, self.dtype = values.shape[1:], values.dtype
        if self.shape != values.shape[1:]:
            raise ValueError(f"a point's outputs had shape {self.shape}, and now {values.shape[1:]}: keep to one")
        if values.dtype.kind == "c" and self.dtype.kind != "c":
            raise TypeError("the function returned real values, and now complex ones: return complex ones every time")
        has_masked_rows = isinstance(returned, (list, tuple)) and np.ma.isMaskedArray(returned[0])
        masked: Any = np.ma.array(returned) if has_masked_rows else returned
        # A masked value is missing, as a NaN is.
        return np.where(np.ma.getmaskarray(masked), np.nan, values) if np.ma.is_masked(masked) else values

    def _real_rows(self, values: NDArray[Any]) -> NDArray[Any]:
        rows = values.reshape(len(values), -1)
        if self.dtype.kind != "c":
            return rows
        if self.turn is None:
            # A tolerance is tested on each part. With the mean turned to 1 + i, the two tests bound its modulus.
            angles = np.angle(np.nan_to_num(rows.mean(axis=0, dtype=np.complex128)))
            self.turn = (1 + 1j) * np.exp(-1j * angles) if self.turns_complex else np.ones(rows.shape[1], complex)
        turned: NDArray[Any] = np.ascontiguousarray(rows * self.turn, np.complex128).view(np.float64)
        return turned
