"""Integrals with error bars."""

from __future__ import annotations

from concurrent.futures import Executor
from typing import Any

from . import _native
from ._common import Seed, count, evaluations, seed_of, tolerances, whole
from ._estimate import Estimate, results
from ._inputs import Distribution, Inputs
from ._model import check_callable, modelled
from ._sources import Lattice, Net, Plan
from ._tasks import Function

_USUAL_POINTS = 2**12
# An executor gets at least so many batches at once, however much memory a batch takes.
_BATCHES_FOR_EXECUTOR = 4


def integrate(
    f: Function,
    inputs: Inputs | Plan | Net | Lattice,
    *,
    log2_points: int | None = None,
    points: int | None = None,
    atol: float | None = None,
    rtol: float | None = None,
    seed: Seed = 0,
    replicates: int = 32,
    confidence: float = 0.95,
    budget: float = 2**28,
    warp: bool = True,
    batch: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> Estimate | Any:
    """The mean of `f` over its inputs, with the sizes and the replicates in your hands. `expectation` chooses them.

    `f` takes up to `batch` points as the rows of an array. It returns shape (n,) for an `Estimate`, (n, m) for a list
    of them, or (n, a, b, ...) for an array of them. `inputs` is as for `expectation`, or a `Net` or a `Lattice`.

    Give the size of a replicate as `log2_points` or `points`, or a tolerance for the half width as `atol` or `rtol`,
    which may take up to `budget` evaluations. With none, it is a plan's or a lattice's own size, or else 2**12.

    Each replicate is slightly warped, so that they cannot all agree on a threshold, and a tolerance is checked by 64
    more points far out. `warp=False` takes a shift alone, which is for comparing point sets.

    With an `executor`, the batches run there, and the result has the same bits. `progress` forces the bar on or off.
    An `AccuracyWarning` says when the interval cannot be trusted or the tolerance was not met. The estimate's
    `replicate_means` has the mean of each replicate.

    >>> from scipy import stats
    >>> estimate = integrate(lambda x: x[:, 0] * x[:, 1], [stats.gamma(2), stats.norm(3)], rtol=1e-3)
    >>> estimate.status, round(estimate.mean, 1)
    ('complete', 6.0)
    """
    check_callable(f)
    size, has_tolerance = count(log2_points, points), tolerances(atol, rtol) is not None
    if size is not None and has_tolerance:
        raise TypeError("give a size or a tolerance, not both")
    if size is None and not has_tolerance:
        size = _usual_size(inputs)
    source, distribution = _source(inputs, size)
    total = None if size is None else size * whole("replicates", replicates)
    with modelled(f, distribution, batch, executor, None, 0, progress, total) as model:
        model.turns_complex = has_tolerance and not isinstance(inputs, Plan)
        settings = {
            "seed": seed_of(seed),
            "points": size,
            "atol": atol or 0.0,
            "rtol": rtol or 0.0,
            "replicates": whole("replicates", replicates),
            "confidence": confidence,
            "budget": evaluations(budget),
            "warp": bool(warp),
            "batch": model.batch,
            "least_batches": 1 if executor is None else _BATCHES_FOR_EXECUTOR,
        }
        fields = _native.integrate(source, lambda x: model(distribution.from_uniform(x)), settings)
    return results(fields, model, atol, rtol)


def _usual_size(inputs: Inputs | Plan | Net | Lattice) -> int:
    if isinstance(inputs, (Plan, Lattice)):
        return inputs.points
    return min(inputs.points, _USUAL_POINTS) if isinstance(inputs, Net) else _USUAL_POINTS


def _source(inputs: Inputs | Plan | Net | Lattice, size: int | None) -> tuple[_native.Source, Distribution]:
    """What to draw from, and what to turn its points into."""
    if isinstance(inputs, (Plan, Net, Lattice)):
        return inputs._native, Distribution(inputs.dimension)
    distribution = Distribution(inputs)
    log2_points = None if size is None else max((size - 1).bit_length(), 1)
    return _native.Source.table(None, distribution.dimension, log2_points), distribution
