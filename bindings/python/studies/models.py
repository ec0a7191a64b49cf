"""The test functions of UQTestFuns, by Damar Wicaksono and Michael Hecht (MIT licence), as prenet's models."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import uqtestfuns
from numpy.typing import NDArray
from scipy import stats

Array = NDArray[np.float64]
# These solve a differential equation for each point, which takes too long.
SLOW = ("CoffeeCup", "SolarCell")
# That of a function that takes any.
USUAL_DIMENSION = 6


@dataclass(eq=False)
class Model:
    name: str
    function: Callable[[Array], Array]
    inputs: list[Any]

    @property
    def is_bounded(self) -> bool:
        return bool(np.isfinite([marginal.support() for marginal in self.inputs]).all())

    def on_cube(self, uniforms: Array) -> Array:
        inside = uniforms.reshape(-1, len(self.inputs)).clip(1e-15, 1 - 1e-15)
        points = np.stack([marginal.ppf(inside[:, j]) for j, marginal in enumerate(self.inputs)], axis=1)
        return self.function(points).reshape(uniforms.shape[:-1])


def as_scipys(marginal: Any) -> Any:
    """None for a family that is not translated."""
    match marginal.distribution, *marginal.parameters:
        case "uniform", lower, upper:
            return stats.uniform(lower, upper - lower)
        case "normal", mean, deviation:
            return stats.norm(mean, deviation)
        case "lognormal", mean, deviation:
            return stats.lognorm(deviation, scale=np.exp(mean))
        case "gumbel", location, scale:
            return stats.gumbel_r(location, scale)
    return None


def models() -> Iterator[Model]:
    """Those of two or more inputs of the families above, and one output. They raise an error far out in the tails."""
    any_dimension = uqtestfuns.list_functions(input_dimension="M", tabulate=False)
    for listed in uqtestfuns.list_functions(tabulate=False):
        name = listed.removesuffix("()")
        if name.startswith(SLOW):
            continue
        family = getattr(uqtestfuns, name)
        function = family(USUAL_DIMENSION) if listed in any_dimension else family()
        inputs = [as_scipys(marginal) for marginal in function.prob_input.marginals]
        if len(inputs) > 1 and None not in inputs:
            yield Model(name, function, inputs)
