"""SciPy's distributions as a model's inputs."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from . import _native
from ._common import Array, whole

Inputs = int | Sequence[Any] | Any
"""A number of uniforms, a frozen distribution, a list of them, or a `multivariate_normal`."""

# SciPy's name, prenet's, and prenet's arguments from the location, the scale and the shapes; or None if it has none.
_FAMILIES: dict[str, tuple[str, Callable[..., tuple[float, ...] | None]]] = {
    "uniform": ("uniform", lambda loc, scale: (loc, loc + scale)),
    "norm": ("normal", lambda loc, scale: (loc, scale)),
    "gumbel_r": ("gumbel", lambda loc, scale: (loc, scale)),
    "triang": ("triangular", lambda loc, scale, c: (loc, loc + c * scale, loc + scale)),
    "truncnorm": ("truncated-normal", lambda loc, scale, a, b: (loc, scale, loc + a * scale, loc + b * scale)),
    "expon": ("exponential", lambda loc, scale: None if loc else (1 / scale,)),
    "lognorm": ("lognormal", lambda loc, scale, s: None if loc else (math.log(scale), s)),
    "weibull_min": ("weibull", lambda loc, scale, c: None if loc else (c, scale)),
    "loguniform": ("log-uniform", lambda loc, scale, a, b: None if loc else (a * scale, b * scale)),
}
_FAMILIES["reciprocal"] = _FAMILIES["loguniform"]


@dataclass
class Distribution:
    """With no marginals and no mean, it is uniform on the cube."""

    dimension: int
    marginals: list[Any] = field(default_factory=list)
    mean: list[float] = field(default_factory=list)
    covariance: list[float] = field(default_factory=list)

    @staticmethod
    def of(inputs: Inputs) -> Distribution:
        if isinstance(inputs, (int, np.integer)):
            return Distribution(whole("the number of inputs", inputs))
        if type(inputs).__name__ == "multivariate_normal_frozen":
            normal: Any = inputs
            return Distribution(normal.dim, [], normal.mean.tolist(), normal.cov.ravel().tolist())
        marginals = list(inputs) if isinstance(inputs, (Sequence, np.ndarray)) else [inputs]
        for j, marginal in enumerate(marginals):
            median = _quantile(marginal, j)(0.5)
            if np.ndim(median) != 0 or not np.isfinite(median):
                raise ValueError(f"input {j} has the median {median}: give it one valid number for each parameter")
        return Distribution(len(marginals), marginals)

    def from_uniform(self, points: Array) -> Array:
        """In place."""
        if self.mean:
            _native.correlate(self.mean, self.covariance, points)
        for j, marginal in enumerate(self.marginals):
            points[:, j] = _quantile(marginal, j)(points[:, j])
        return points

    def for_plan(self) -> dict[str, Any]:
        return vars(self) | {"marginals": [_text(marginal, j) for j, marginal in enumerate(self.marginals)]}


def _quantile(marginal: Any, j: int) -> Any:
    quantile = getattr(marginal, "ppf", None) or getattr(marginal, "icdf", None)
    if quantile is None:
        raise TypeError(
            f"input {j} is {marginal!r}: give a number of uniforms, a list of scipy.stats distributions, "
            "or one multivariate_normal"
        )
    return quantile


def _parameters(marginal: Any) -> tuple[str, list[float]]:
    """SciPy's name for the family, then the location, the scale and the shapes."""
    name = type(marginal).__name__
    if name in ("Normal", "StandardNormal"):
        return "norm", [marginal.mu, marginal.sigma]
    if name == "Uniform":
        return "uniform", [marginal.a, marginal.b - marginal.a]
    family = getattr(marginal, "dist", marginal)
    shapes = (getattr(family, "shapes", None) or "").replace(",", " ").split()
    given = dict(zip([*shapes, "loc", "scale"], getattr(marginal, "args", ()))) | getattr(marginal, "kwds", {})
    return getattr(family, "name", name), [
        given.get("loc", 0),
        given.get("scale", 1),
        *(given[shape] for shape in shapes),
    ]


def _text(marginal: Any, j: int) -> str:
    """As the command line writes it."""
    name, parameters = _parameters(marginal)
    own, arguments = _FAMILIES.get(name, ("", None))
    numbers = arguments(*map(float, parameters)) if arguments else None
    if numbers is None:
        raise ValueError(
            f"input {j} is {'a shifted ' * bool(own)}{name}, which a plan cannot draw in C or Rust. It can draw "
            f"{', '.join(_FAMILIES)}, with loc=0 for the last five. Give this input as uniform(), and call its ppf "
            "in the function"
        )
    return f"{own}:{','.join(map(repr, numbers))}"
