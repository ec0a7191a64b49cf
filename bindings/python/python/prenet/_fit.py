"""Fitting a plan."""

from __future__ import annotations

from concurrent.futures import Executor

from . import _native
from ._common import progress_bar, snake_case, whole, wide
from ._inputs import Distribution, Inputs
from ._model import Function, Model
from ._sources import Plan, Report


def fit(
    f: Function,
    inputs: Inputs,
    *,
    log2_points: int = 12,
    budget: int = 2**20,
    seed: int = 0,
    batch: int = 1024,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> Plan:
    """Fits a `Plan` to `f`, for at most `budget` evaluations. It is best at 2**`log2_points` points a replicate.

    `f`, `batch`, `executor` and `progress` are as for `integrate`. `inputs` is a number of uniforms, a
    `multivariate_normal`, or a list of these from `scipy.stats`: uniform, norm, truncnorm, lognorm, loguniform,
    expon, weibull_min, gumbel_r and triang. `f` is also called far out in their tails, and may return NaN there.

    The plan's `report` says what was gained. Where nothing is, the plan is the plain one.

    >>> import numpy as np
    >>> from scipy import stats
    >>> plan = fit(lambda z: np.exp(z.mean(axis=1)), [stats.norm()] * 4, log2_points=8, budget=2**16)
    >>> plan.report.verdict
    'gained'
    """
    settings = Distribution.of(inputs).for_plan() | {
        "log2_points": whole("log2_points", log2_points),
        "budget": wide("budget", budget),
        "seed": wide("seed", seed),
    }
    with progress_bar(progress, unit=" points", unit_scale=True, total=budget) as bar:
        model = Model(f, batch, executor, bar)
        native, report = _native.fit(
            lambda points, _: model(points), lambda stage: bar.set_description(stage, refresh=False), settings
        )
    plan = Plan(native)
    plan.report = Report(verdict=snake_case(report.pop("verdict")), **report)
    return plan
