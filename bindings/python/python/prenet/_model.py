"""The user's function as the crate calls it: in batches, through any journal, and with its values checked."""

from __future__ import annotations

import contextlib
import math
import sys
from collections.abc import Iterator
from concurrent.futures import Executor
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from tqdm.auto import tqdm

from . import _journal, _native
from ._common import Array, progress_bar, whole
from ._inputs import Distribution
from ._sources import FilePath
from ._tasks import Function, Workers, run_here

_USUAL_BATCH = 1024
# A batch is cut to about so many coordinates, which take 128 MiB.
_MOST_COORDINATES = 2**24
# An executor or a journal is a sign of a slow model. The points that are known at once then go in so many batches.
_BATCHES_OF_SLOW_MODEL = 256
# A batch that failed is cut into so many parts to find the point.
_PARTS_OF_FAILURE = 16


class _Fatal(BaseException):
    """Carries an error past the crate, which goes on after a model's own far out in the tails."""


def check_callable(f: Function) -> None:
    """It comes before the inputs are read, so that swapped arguments get this message."""
    if not callable(f):
        raise TypeError(f"the function is {f!r}, which cannot be called: give it first, and then its inputs")


class Model:
    """Cuts points into batches, and checks what comes back."""

    def __init__(
        self,
        f: Function,
        dimension: int,
        batch: int | None,
        executor: Executor | None,
        journal: _native.Journal | None,
        bar: tqdm[Any],
    ) -> None:
        most = _USUAL_BATCH if batch is None else whole("batch", batch, 1, 2**63)
        self.batch = min(most, max(_MOST_COORDINATES // max(dimension, 1), 1))
        """The most points in one call."""
        self.shape: tuple[int, ...] | None = None
        """The shape of the value at one point, once that is known."""
        self.dtype: np.dtype[Any] = np.dtype(np.float64)
        """The type of the first values."""
        self.turns_complex = False
        """Whether complex values are multiplied by `turn`, which is set by the first of them."""
        self.turn: NDArray[np.complex128] | None = None
        self.error: BaseException | None = None
        """What the function last raised. An estimate may go on without points far out in the tails."""
        self._f, self._journal, self._bar = f, journal, bar
        self._workers = None if executor is None else Workers(executor, f)
        self._is_slow = batch is None and (executor is not None or journal is not None)
        self._failed_batch: Array | None = None
        self._not_finite: Array | None = None
        if journal is not None and (names := journal.outputs()):
            self.shape, self.dtype = _journal.shape_and_type(names)
        self._is_resumed = self.shape is not None

    def show(self, stage: str, estimate: tuple[float, float] | None = None) -> None:
        """Puts what is being done, and the first output's estimate so far, beside the bar."""
        self._bar.set_description(stage, refresh=False)
        if estimate is not None and self.turn is None:
            self._bar.set_postfix_str("{:.7g} ± {:.1e}".format(*estimate), refresh=False)

    def __call__(self, points: Array) -> Array:
        """A row of real outputs for each point. A complex output is two."""
        if self._journal is None:
            values = self._evaluate(points)
        else:
            missing = self._journal.missing(points).reshape(-1, points.shape[1])
            self._bar.update(len(points) - len(missing))
            self._evaluate(missing)
            values = self._journal.values(points).reshape(len(points), -1)
        is_finite = np.isfinite(values)
        self._not_finite = None if is_finite.all() else points[np.argmin(is_finite.all(axis=1))].copy()
        return self._turned(values) if self.dtype.kind == "c" else values

    def _evaluate(self, points: Array) -> Array:
        size = min(self.batch, len(points) // _BATCHES_OF_SLOW_MODEL or 1) if self._is_slow else self.batch
        batches = [points[first : first + size] for first in range(0, len(points), size)]
        values, failure = np.empty((0, 0)), None
        with contextlib.closing(self._workers.run(batches) if self._workers else run_here(self._f, batches)) as ends:
            for done in ends:
                batch = batches[done.index]
                if done.error is not None:
                    failure = failure or (done.error, batch)
                    # Only a journal keeps the batches that are under way.
                    if self._journal is None:
                        break
                    continue
                rows = self._take(batch, done.returned)
                if len(values) == 0:
                    values = np.empty((len(points), rows.shape[1]))
                values[done.index * size :][: len(batch)] = rows
        if failure is not None:
            self.error, self._failed_batch = failure
            raise self.error
        return values

    def _take(self, batch: Array, returned: ArrayLike) -> NDArray[Any]:
        """A batch's real rows, which any journal has by then."""
        try:
            rows = self._checked(returned, len(batch)).reshape(len(batch), -1)
        except (TypeError, ValueError) as error:
            self.error, self._failed_batch = error, None
            raise
        if self.dtype.kind == "c":
            rows = np.ascontiguousarray(rows, np.complex128).view(np.float64)
        self._record(batch, rows)
        self._bar.update(len(batch))
        return rows

    def _record(self, points: Array, rows: NDArray[Any]) -> None:
        if self._journal is not None:
            try:
                names = _journal.names_of(self.shape or (), self.dtype)
                self._journal.record(points, np.ascontiguousarray(rows, np.float64), names)
            except (OSError, ValueError) as error:
                raise _Fatal from error

    def explain(self, error: Exception) -> None:
        """Adds the inputs at which the work ended to its error. With a journal, the rest of that batch is kept."""
        if error is self.error and (batch := self._failed_batch) is not None:
            batch = batch if self._journal is None else self._narrowed(batch)
            if len(batch) == 1:
                _add_note(error, self._place_of_failure(batch[0]))
            elif self._journal is None:
                _add_note(error, f"It came from one of {len(batch)} points. With journal=, that one is found.")
        elif self._not_finite is not None and str(error).startswith("the integrand is"):
            error.args = (f"{error}. {self._place_of_failure(self._not_finite)}",)

    def _narrowed(self, batch: Array) -> Array:
        """Runs the parts of a batch that failed, and returns the first point that fails alone, if one does."""
        failed = []
        for part in np.array_split(batch, min(len(batch), _PARTS_OF_FAILURE)) if len(batch) > 1 else []:
            try:
                self._evaluate(part)
            except Exception:  # noqa: BLE001
                failed.append(part)
        return self._narrowed(failed[0]) if failed else batch

    def _place_of_failure(self, point: Array) -> str:
        """Names a point that failed, and gives it a row to be filled in."""
        place = f"The inputs there are {point.tolist()}."
        if self._journal is None:
            return place
        outputs = math.prod(self.shape or ()) * (2 if self.dtype.kind == "c" else 1)
        self._record(point[None], np.full((1, outputs), np.nan))
        return f"{place} Mend the model, or type its values into that row of the journal, and run again."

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
        if self._is_resumed and self.shape != values.shape[1:]:
            advice = "choose another journal for this model"
            raise _Fatal from ValueError(
                f"the journal's outputs have shape {self.shape}, not {values.shape[1:]}: {advice}"
            )
        if self.shape != values.shape[1:]:
            raise ValueError(f"a point's outputs had shape {self.shape}, and now {values.shape[1:]}: keep to one")
        if values.dtype.kind == "c" and self.dtype.kind != "c":
            raise TypeError("the function returned real values, and now complex ones: return complex ones every time")
        has_masked_rows = isinstance(returned, (list, tuple)) and np.ma.isMaskedArray(returned[0])
        masked: Any = np.ma.array(returned) if has_masked_rows else returned
        # A masked value is missing, as a NaN is.
        return np.where(np.ma.getmaskarray(masked), np.nan, values) if np.ma.is_masked(masked) else values

    def _turned(self, values: Array) -> Array:
        rows = values.view(np.complex128)
        if self.turn is None:
            # A tolerance is tested on each part. With the mean turned to 1 + i, the two tests bound its modulus.
            angles = np.angle(np.nan_to_num(rows.mean(axis=0)))
            self.turn = (1 + 1j) * np.exp(-1j * angles) if self.turns_complex else np.ones(rows.shape[1], complex)
        turned: Array = np.ascontiguousarray(rows * self.turn, np.complex128).view(np.float64)
        return turned


def _add_note(error: Exception, note: str) -> None:
    """The model's own exception keeps its type and its arguments."""
    if sys.version_info >= (3, 11):
        error.add_note(note)
    else:
        print(note, file=sys.stderr)


@contextlib.contextmanager
def modelled(
    f: Function,
    distribution: Distribution,
    batch: int | None,
    executor: Executor | None,
    journal: FilePath | None,
    progress: bool | None,
    total: int | None,
) -> Iterator[Model]:
    """The model for one job of `total` evaluations. With None the bar only counts, as a share of a forecast can fall."""
    with (
        _journal.opened(journal, distribution) as opened,
        progress_bar(progress, unit=" points", unit_scale=True, total=total, miniters=1) as bar,
    ):
        model = Model(f, distribution.dimension, batch, executor, opened, bar)
        try:
            try:
                yield model
            except Exception as error:
                model.explain(error)
                raise
        except _Fatal as fatal:
            raise fatal.__cause__ or fatal from None
