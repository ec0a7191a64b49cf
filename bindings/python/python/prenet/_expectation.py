"""One call from a function and a tolerance, or a budget, to its mean."""

from __future__ import annotations

from concurrent.futures import Executor
from typing import Any

from . import _native
from ._common import Seed, evaluations, seed_of, tolerances
from ._estimate import Estimate, results
from ._inputs import Distribution, Inputs
from ._model import check_callable, modelled
from ._sources import FilePath, Plan, fitted_plan
from ._tasks import Function

# What the crate spends with neither a tolerance nor a budget.
_USUAL_BUDGET = 2**16


def distribution_of(inputs: Inputs | Plan) -> tuple[Distribution, _native.Source | _native.Inputs]:
    """What finishes the crate's points, and what the crate draws them from."""
    if isinstance(inputs, Plan):
        return Distribution(inputs.dimension, is_known=False), inputs._native
    distribution = Distribution(inputs)
    return distribution, distribution.native(may_leave=True)


def expectation(
    f: Function,
    inputs: Inputs | Plan,
    *,
    rtol: float | None = None,
    atol: float | None = None,
    budget: float | None = None,
    seed: Seed = 0,
    confidence: float = 0.95,
    fit: bool = True,
    batch: int | None = None,
    executor: Executor | None = None,
    journal: FilePath | None = None,
    progress: bool | None = None,
) -> Estimate | Any:
    """The mean of `f` over its inputs, in few evaluations. It chooses the points and the method itself.

    `f` takes up to `batch` points as the rows of an array. It returns shape (n,) for an `Estimate`, (n, m) for a list
    of them, or (n, a, b, ...) for an array of them. `inputs` is a number of uniforms; a `scipy.stats` distribution, a
    `multivariate_normal` or a `Copula`; a list of those and of constants; or a `Plan`.

    Give a tolerance for the half width as `rtol` or `atol`, which may take up to `budget` evaluations (by default
    2**28). Or give a `budget` alone, of 64 or more, for the best estimate that it pays for. With neither it is 2**16.

    Unless `fit` is false, it subtracts a polynomial from a smooth model, and fits a map to `f` out of the same budget
    where that will pay. The estimate's `polynomial_terms` and `plan` tell of those. An `AccuracyWarning` says when the
    interval cannot be trusted or the tolerance was not met. A few `check_evaluations` on top of the budget show whether
    `f` draws the same noise in every batch, or differs from its journal.

    With an `executor`, the batches run there, and the result is the same. A `journal` is a CSV file that keeps every
    run, so that the same call resumes and a larger budget reuses it. `batch` is 1024 by default, and smaller with
    either of those. `progress` forces the bar on or off. Ctrl-C returns the estimate so far.

    >>> from scipy import stats
    >>> estimate = expectation(lambda x: x[:, 0] * x[:, 1], [stats.gamma(2), stats.norm(3)], rtol=1e-3)
    >>> estimate.status, round(estimate.mean, 1)
    ('complete', 6.0)
    """
    check_callable(f)
    goal = tolerances(atol, rtol)
    distribution, origin = distribution_of(inputs)
    most = None if budget is None else evaluations(budget)
    own_seed = seed_of(seed)
    settings = {"tolerances": goal, "budget": most, "seed": own_seed, "confidence": confidence, "fit": bool(fit)}
    total = None if goal else most or _USUAL_BUDGET
    with modelled(f, distribution, batch, executor, journal, own_seed, progress, total) as model:
        model.turns_complex = goal is not None and not isinstance(inputs, Plan)
        fields, fitted = _native.expectation(origin, lambda x: model(distribution.finish(x)), model.show, settings)
    # A plan for turned values, or for uniforms that stand for an input, would not suit the function as it is.
    is_for_other = bool(distribution.left_to_scipy) or (model.turns_complex and model.turn is not None)
    plan = fitted_plan(*fitted) if fitted and not is_for_other else None
    return results([own | {"plan": plan} for own in fields], model, atol, rtol)
