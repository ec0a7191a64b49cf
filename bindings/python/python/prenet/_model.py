"""Calling the user's function, here or on an executor."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Executor
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from tqdm.auto import tqdm

from ._common import Array, whole

Function = Callable[[Array], ArrayLike]


class Model:
    """Cuts points into batches, the same ones with or without an executor, and checks what comes back."""

    def __init__(self, f: Function, batch: int, executor: Executor | None, bar: tqdm[Any]) -> None:
        if not callable(f):
            raise TypeError(f"the function is {f!r}, which cannot be called: give it first, and then its inputs")
        self.batch = whole("batch", batch, 1)
        self.outputs: tuple[int, ...] | None = None
        """The shape of the value at one point, once that is known."""
        self._f, self._executor, self._bar = f, executor, bar

    def __call__(self, points: Array) -> Array:
        """A row of outputs for each point."""
        batches = [points[first : first + self.batch] for first in range(0, len(points), self.batch)]
        if self._executor is None:
            return np.concatenate([self._checked(self._f(batch), len(batch)) for batch in batches])
        return np.concatenate(self._run_on(self._executor, batches))

    def _run_on(self, executor: Executor, batches: list[Array]) -> list[Array]:
        futures, values = [], []
        try:
            for batch in batches:
                futures.append(executor.submit(self._f, batch))
            for index, batch in enumerate(batches):
                # Dask fails a task that did succeed if its worker dies just then, with an error like a model's own.
                if futures[index].exception() is not None:
                    futures[index] = executor.submit(self._f, batch)
                values.append(self._checked(futures[index].result(), len(batch)))
            return values
        finally:
            for future in futures:
                future.cancel()

    def _checked(self, returned: ArrayLike, count: int) -> Array:
        values = np.asarray(returned)
        if values.dtype.kind not in "biuf":
            raise TypeError(f"the function returned {values.dtype} values: it must return real numbers")
        if values.ndim not in (1, 2) or len(values) != count or values.size == 0:
            raise ValueError(
                f"the function returned shape {values.shape} for {count} points, which are the rows of its argument: "
                f"it must return shape ({count},), or ({count}, m) for m outputs"
            )
        if self.outputs not in (None, values.shape[1:]):
            raise ValueError(f"a point's outputs had shape {self.outputs}, and now {values.shape[1:]}: keep to one")
        self.outputs = values.shape[1:]
        self._bar.update(count)
        # A copy, since the function may use its array again.
        return np.array(values, np.float64, order="C").reshape(count, -1)
