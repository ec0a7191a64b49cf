"""Fitting a plan."""

from __future__ import annotations

from concurrent.futures import Executor

from . import _native
from ._common import Seed, evaluations, seed_of, whole
from ._inputs import Distribution, Inputs
from ._model import check_callable, modelled
from ._sources import FilePath, Plan, fitted_plan
from ._tasks import Function


def fit(
    f: Function,
    inputs: Inputs,
    *,
    log2_points: int = 12,
    budget: float = 2**20,
    seed: Seed = 0,
    limit: float | None = None,
    batch: int | None = None,
    executor: Executor | None = None,
    journal: FilePath | None = None,
    progress: bool | None = None,
) -> Plan:
    """Fits a `Plan` to `f`, for at most `budget` evaluations. It is best at 2**`log2_points` points a replicate.

    `f`, `inputs`, `batch`, `executor`, `journal` and `progress` are as for `expectation`. The least budget is 64 for
    each input.

    `f` is also called far out in the inputs' tails. If it raises an error or returns NaN there, the plan stays inside.
    `limit` is how far any input may go, as a standard normal of the same probability: by default 6.3, the reach of
    plain points, and further only for a rare event.

    The plan's `report` says what was gained. Where nothing is, the plan is the plain one.

    >>> import numpy as np
    >>> from scipy import stats
    >>> plan = fit(lambda z: np.exp(z.mean(axis=1)), [stats.norm()] * 4, log2_points=8, budget=2**16)
    >>> plan.report.verdict
    'gained'
    """
    check_callable(f)
    distribution = Distribution(inputs)
    own_seed = seed_of(seed)
    settings = {
        "log2_points": whole("log2_points", log2_points),
        "budget": evaluations(budget),
        "seed": own_seed,
        "limit": limit,
    }
    native = distribution.native()
    with modelled(f, distribution, batch, executor, journal, own_seed, progress, evaluations(budget)) as model:
        return fitted_plan(*_native.fit(native, model, model.show, settings))
