"""The whole distribution of a model's result."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from concurrent.futures import Executor
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._common import Array, Seed, evaluations, seed_of
from ._estimate import AccuracyWarning, Estimate, shaped
from ._expectation import distribution_of
from ._inputs import Inputs
from ._model import check_callable, modelled
from ._sources import FilePath, Plan, save_plot
from ._tasks import Function


def _real(values: ArrayLike, axes: int) -> Array:
    array = np.asarray(values)
    if array.dtype.kind not in "biuf" or array.ndim < axes or array.size == 0:
        shape = "(points, ...)" if axes == 1 else "(replicates, points, ...)"
        raise ValueError(f"the values are {array.dtype} of shape {array.shape}: give real numbers of shape {shape}")
    return array.astype(np.float64, copy=False)


class Outcomes:
    """A model's values, and their statistics. `outcomes` makes it from a model, and its two class methods from values.

    Each statistic is an `Estimate`, or for several outputs a list or an array of them. One that rests on too few or
    too wild values gives an `AccuracyWarning`.
    """

    def __init__(self, inputs: Array | None, values: Array, weights: Array | None, **settings: Any) -> None:
        self.inputs = inputs
        """From `outcomes`, a row for each point, in the net's order."""
        self.values = values
        """The model's value at each."""
        self.weights = weights
        """Under a plan, each point's weight. Otherwise it is None."""
        self._settings = {"replicates": None, "allowances": [], **settings}

    @classmethod
    def from_scrambled(cls, values: ArrayLike, *, confidence: float = 0.95) -> Outcomes:
        """From your own values at the first points, in order, of an `Engine` or of `Paths` with `nested=True`.

        The first axis is that of the points, of which there may be any number from 64 on.
        """
        return cls(None, _real(values, 1), None, confidence=confidence)

    @classmethod
    def from_replicates(cls, values: ArrayLike, *, confidence: float = 0.95) -> Outcomes:
        """From your own values in independent replicates of any points, with shape (replicates, points, ...). Take 32."""
        array = _real(values, 2)
        return cls(None, array.reshape(-1, *array.shape[2:]), None, confidence=confidence, replicates=len(array))

    def _sample(self) -> dict[str, Any]:
        rows = np.ascontiguousarray(self.values.reshape(len(self.values), -1).T)
        return {"rows": rows, "weights": self.weights, **self._settings}

    def _statistic(self, name: str, p: float = 0.5) -> Estimate | Any:
        return shaped(_native.statistic(self._sample(), name, p), self.values.shape[1:], stacklevel=4)

    @property
    def mean(self) -> Estimate | Any:
        """The mean. For that alone, `expectation` is often far more accurate."""
        return self._statistic("mean")

    @property
    def std(self) -> Estimate | Any:
        """The standard deviation."""
        return self._statistic("std")

    def quantile(self, p: float) -> Estimate | Any:
        """The least value that has a probability of `p` or more at or under it."""
        return self._statistic("quantile", p)

    def shortfall(self, p: float) -> Estimate | Any:
        """The mean above the quantile at `p`. For the lower tail, negate the model."""
        return self._statistic("shortfall", p)

    def of_means(self, function: Callable[[Array], float]) -> Estimate:
        """A smooth function of the array of the outputs' means, such as `lambda m: m[0] / m[1]`."""
        shape = self.values.shape[1:] or (1,)
        fields = _native.of_means(self._sample(), lambda means: np.asarray(function(means.reshape(shape))).item())
        estimate: Estimate = shaped([fields], (), stacklevel=3)
        return estimate

    def plot(self, path: FilePath) -> None:
        """Draws the histogram, and the distribution function with its band, as SVG."""
        save_plot(path, _native.picture(self._sample()))

    def __str__(self) -> str:
        tables = _native.tables(self._sample())
        if self.values.ndim == 1:
            return tables[0]
        places = np.ndindex(self.values.shape[1:])
        return "\n\n".join(f"output {', '.join(map(str, place))}\n{table}" for place, table in zip(places, tables))

    __repr__ = __str__


def outcomes(
    f: Function,
    inputs: Inputs | Plan,
    *,
    budget: float = 4096,
    seed: Seed = 0,
    confidence: float = 0.95,
    batch: int | None = None,
    executor: Executor | None = None,
    journal: FilePath | None = None,
    progress: bool | None = None,
) -> Outcomes:
    """The whole distribution of `f`: its standard deviation, quantiles and shortfalls as well as its mean.

    It evaluates the largest power of two of points that `budget` holds, which must be 64 or more. The other arguments
    are as for `expectation`. For a far quantile, give a `Plan` that was fitted to that tail as the `inputs`. Ctrl-C
    returns the outcomes so far.

    >>> from scipy import stats
    >>> result = outcomes(lambda x: x[:, 0] + x[:, 1], [stats.norm(10, 3), stats.norm(0, 4)], seed=7)
    >>> round(result.std.mean, 1), round(result.quantile(0.975).mean)
    (5.0, 20)
    """
    check_callable(f)
    distribution, origin = distribution_of(inputs)
    most = evaluations(budget)
    count = 1 << max(most.bit_length() - 1, 0)
    own_seed = seed_of(seed)
    settings = {"tolerances": None, "budget": most, "seed": own_seed, "confidence": confidence, "fit": False}
    waves: list[Array] = []
    with modelled(f, distribution, batch, executor, journal, own_seed, progress, count) as model:
        model.kept_points = count
        model.reserve(distribution.dimension, 0)

        def evaluate(points: Array) -> Array:
            waves.append(distribution.finish(points))
            values = model(waves[-1])
            if model.dtype.kind == "c":
                raise TypeError("the function returned complex values, which have no order: return their parts")
            return values

        columns, weights, allowances = _native.outcomes(origin, evaluate, model.show, settings)
    values = np.array(columns).T.reshape(-1, *(model.shape or ()))
    if model.noise_repeats:
        warnings.warn(_native.REPEATED_NOISE, AccuracyWarning, stacklevel=2)
    if len(values) < count:
        warnings.warn(
            f"the work was stopped, so these are the first {len(values)} values", AccuracyWarning, stacklevel=2
        )
    return Outcomes(np.concatenate(waves)[: len(values)], values, weights, confidence=confidence, allowances=allowances)
