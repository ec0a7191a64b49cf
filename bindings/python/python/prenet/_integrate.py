"""Integrals with error bars."""

from __future__ import annotations

import warnings
from concurrent.futures import Executor
from dataclasses import dataclass, field
from typing import Any

from . import _native
from ._common import Array, count, progress_bar, snake_case, whole, wide
from ._inputs import Distribution, Inputs
from ._model import Function, Model
from ._sources import Lattice, Net, Plan

# About so many coordinates are evaluated between two sums.
_WAVE = 2**22
_USUAL_POINTS = 2**12


class AccuracyWarning(UserWarning):
    """An error bar cannot be trusted, a tolerance was not met, or rounding hides a figure."""


@dataclass(frozen=True)
class Estimate:
    """An integral, with its error bar."""

    mean: float
    standard_error: float
    half_width: float
    """Of the confidence interval."""
    replicates: int
    points: int
    """In each replicate."""
    status: str
    """complete; or why a tolerance was not met: budget_spent, rounding_limit or no_variation."""
    warning: str | None
    """A reason not to trust the interval, and what to do."""
    _text: str = field(repr=False)

    @property
    def interval(self) -> tuple[float, float]:
        """The confidence interval."""
        return self.mean - self.half_width, self.mean + self.half_width

    @property
    def evaluations(self) -> int:
        """The values of the function that went into it."""
        return self.replicates * self.points

    def __float__(self) -> float:
        return self.mean

    def __str__(self) -> str:
        return self._text


def integrate(
    f: Function,
    inputs: Inputs | Plan | Net | Lattice,
    *,
    log2_points: int | None = None,
    points: int | None = None,
    atol: float | None = None,
    rtol: float | None = None,
    seed: int = 0,
    replicates: int = 32,
    confidence: float = 0.95,
    budget: int = 2**28,
    batch: int = 1024,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> Estimate | Any:
    """The mean of `f` over its inputs: an `Estimate`, or a list of them if `f` has several outputs.

    `f` takes up to `batch` points as the rows of an array, and returns shape (n,) or (n, m). `inputs` is a `Plan`;
    a number of uniforms; any `scipy.stats` distribution, a list of them, or a `multivariate_normal`; or a `Net` or
    `Lattice` of uniforms.

    Give the size of a replicate as `log2_points` or `points`, or a tolerance for the half width as `atol` or `rtol`,
    which may take up to `budget` evaluations. With none, it is a plan's or a lattice's own size, or else 2**12.

    With an `executor`, the batches run there, and the result has the same bits. `progress` forces the bar on or off.
    An `AccuracyWarning` says when the interval cannot be trusted or the tolerance was not met.

    >>> from scipy import stats
    >>> estimate = integrate(lambda x: x[:, 0] * x[:, 1], [stats.gamma(2), stats.norm(3)], rtol=1e-3)
    >>> estimate.status, round(estimate.mean, 1)
    ('complete', 6.0)
    """
    size, has_tolerance = count(log2_points, points), atol is not None or rtol is not None
    if size is not None and has_tolerance:
        raise TypeError("give a size or a tolerance, not both")
    if size is None and not has_tolerance:
        size = _usual_size(inputs)
    source, distribution = _source(inputs, size)
    with progress_bar(progress, unit=" points", unit_scale=True, total=0) as bar:
        model = Model(f, batch, executor, bar)

        def evaluate(points: Array, coming: int) -> Array:
            bar.total = bar.n + coming
            return model(distribution.from_uniform(points))

        settings = {
            "seed": wide("seed", seed),
            "points": size,
            "atol": atol or 0.0,
            "rtol": rtol or 0.0,
            "replicates": whole("replicates", replicates),
            "confidence": confidence,
            "budget": wide("budget", budget),
            "wave": max(_WAVE // source.dimension // model.batch, 1) * model.batch,
        }
        fields = _native.integrate(source, evaluate, settings)
    estimates = [Estimate(status=snake_case(own.pop("status")), **own) for own in fields]
    if doubtful := [estimate for estimate in estimates if estimate.warning or estimate.status != "complete"]:
        warnings.warn(str(doubtful[0]), AccuracyWarning, stacklevel=2)
    return estimates if model.outputs else estimates[0]


def _usual_size(inputs: Inputs | Plan | Net | Lattice) -> int:
    if isinstance(inputs, (Plan, Lattice)):
        return inputs.points
    return min(inputs.points, _USUAL_POINTS) if isinstance(inputs, Net) else _USUAL_POINTS


def _source(inputs: Inputs | Plan | Net | Lattice, size: int | None) -> tuple[_native.Source, Distribution]:
    """What to draw from, and what to turn its points into."""
    if isinstance(inputs, (Plan, Net, Lattice)):
        return inputs._native, Distribution(inputs.dimension)
    distribution = Distribution.of(inputs)
    log2_points = None if size is None else max((size - 1).bit_length(), 1)
    return _native.Source.table(None, distribution.dimension, log2_points), distribution
