"""The user's function as the crate calls it: in batches, through any journal, and with its values checked."""

from __future__ import annotations

import contextlib
import math
import sys
from collections.abc import Generator, Iterator
from concurrent.futures import Executor
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from tqdm.auto import tqdm

from . import _journal, _native
from ._common import Array, progress_bar, whole
from ._inputs import Distribution
from ._sources import FilePath
from ._tasks import Done, Function, Workers, run_here

_USUAL_BATCH = 1024
# A batch is cut to about so many coordinates, which take 128 MiB.
_MOST_COORDINATES = 2**24
# An executor or a journal is a sign of a slow model. The points that are known at once then go in so many batches.
_BATCHES_OF_SLOW_MODEL = 256
# A batch that failed is cut into so many parts to find the point.
_PARTS_OF_FAILURE = 16
# Noise that repeats in every batch matters once the points are so many times those of the largest batch.
_REPEATS_THAT_MATTER = 1.5
# Vector code may round a point's value differently at another place in a batch, by less than this share.
_ROUNDING = 1e-5
# The crate keeps up to about so much for each output, in all the methods that it may try.
_BYTES_AN_OUTPUT = 8192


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
        self.checks = 0
        """The evaluations that checked the function, and went into no estimate."""
        self.noise_repeats: bool | None = None
        """Whether the function draws the same noise in every batch, once that has been looked at."""
        self.kept_points = 0
        """The number of points whose values the job keeps."""
        self._count = self._largest_batch = 0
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
        self._count += len(points)
        if self._journal is None:
            values = self._evaluate(points, points[0])
        else:
            missing = self._journal.missing(points).reshape(-1, points.shape[1])
            self._bar.update(len(points) - len(missing))
            self._evaluate(missing, points[0])
            values = self._journal.values(points).reshape(len(points), -1)
        is_finite = np.isfinite(values)
        self._not_finite = None if is_finite.all() else points[np.argmin(is_finite.all(axis=1))].copy()
        return self._turned(values) if self.dtype.kind == "c" else values

    def _evaluate(self, points: Array, witness: Array | None = None) -> Array:
        """If it is time, one more batch has the `witness` twice, which shows any noise."""
        size = min(self.batch, len(points) // _BATCHES_OF_SLOW_MODEL or 1) if self._is_slow else self.batch
        batches = [points[first : first + size] for first in range(0, len(points), size)]
        self._largest_batch = max(self._largest_batch, min(size, len(points)))
        is_due = self.noise_repeats is None and self._count >= _REPEATS_THAT_MATTER * self._largest_batch
        twice = [np.array([witness, witness])] if witness is not None and is_due and self.batch > 1 else []
        values, failure, of_twice = np.empty((0, 0)), None, None
        with self._run(batches + twice) as ends:
            for done in ends:
                if done.index == len(batches):
                    self.checks, self.noise_repeats = self.checks + 2, False
                    of_twice = None if done.error else self._rows(done.returned, 2).copy()
                elif done.error is not None:
                    failure = failure or (done.error, batches[done.index])
                    # Only a journal keeps the batches that are under way.
                    if self._journal is None:
                        break
                else:
                    rows = self._take(batches[done.index], done.returned)
                    values = values if len(values) else np.empty((len(points), rows.shape[1]))
                    values[done.index * size :][: len(rows)] = rows
        if failure is not None:
            self.error, self._failed_batch = failure
            raise self.error
        if of_twice is not None and not np.allclose(of_twice[0], of_twice[1], rtol=_ROUNDING, atol=0, equal_nan=True):
            self.noise_repeats = self.check(twice[0].ravel().tolist(), twice[0].shape[1]) == of_twice.ravel().tolist()
        return values

    def _run(self, batches: list[Array]) -> contextlib.closing[Generator[Done]]:
        return contextlib.closing(self._workers.run(batches) if self._workers else run_here(self._f, batches))

    def check(self, coordinates: list[float], dimension: int) -> list[float]:
        """The outputs at a few points, which no journal keeps."""
        points = np.reshape(coordinates, (-1, dimension))
        self.checks += len(points)
        outputs: list[float] = []
        for first in range(0, len(points), self.batch):
            batch = points[first : first + self.batch]
            with self._run([batch]) as ends:
                done = next(ends)
            if done.error is not None:
                raise done.error
            outputs += self._rows(done.returned, len(batch)).astype(np.float64).ravel().tolist()
        return outputs

    def _take(self, batch: Array, returned: ArrayLike) -> NDArray[Any]:
        """A batch's real rows, which any journal has by then."""
        rows = self._rows(returned, len(batch))
        self._record(batch, rows)
        self._bar.update(len(batch))
        return rows

    def _rows(self, returned: ArrayLike, count: int) -> NDArray[Any]:
        try:
            rows = self._checked(returned, count).reshape(count, -1)
        except (TypeError, ValueError) as error:
            self.error, self._failed_batch = error, None
            raise
        return np.ascontiguousarray(rows, np.complex128).view(np.float64) if self.dtype.kind == "c" else rows

    def reserve(self, inputs: int, outputs: int) -> None:
        """Refuses a job that is too large. The crate and Python each keep the values, and Python then joins its parts."""
        needed = outputs * _BYTES_AN_OUTPUT + self.kept_points * 8 * (2 * inputs + 3 * outputs)
        _native.reserve(
            needed, f"lower the budget, or return fewer than {outputs} outputs" if outputs else "lower the budget"
        )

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
            self.reserve(0, values[0].size)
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
    seed: int,
    progress: bool | None,
    total: int | None,
) -> Iterator[Model]:
    """The model for one job of `total` evaluations. With None the bar only counts, as a share of a forecast can fall."""
    with (
        _journal.opened(journal, distribution, seed) as opened,
        progress_bar(progress, unit=" points", unit_scale=True, total=total, miniters=1) as bar,
    ):
        model = Model(f, distribution.dimension, batch, executor, opened, bar)
        try:
            if opened is not None:
                opened.check(lambda coordinates: model.check(coordinates, distribution.dimension))
            try:
                yield model
            except Exception as error:
                model.explain(error)
                raise
        except _Fatal as fatal:
            raise fatal.__cause__ or fatal from None
    if journal is not None and model.checks:
        print(f"{model.checks} more runs checked the model.", file=sys.stderr)
