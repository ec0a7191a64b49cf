"""Which of SciPy's own families a distribution is, and the crate's family for it."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

# SciPy's name, and the crate's text for it from the location, the scale and the shapes.
_TEXTS: dict[str, Callable[..., str]] = {
    "uniform": lambda loc, scale: f"uniform:{loc},{loc + scale}",
    "norm": lambda loc, scale: f"normal:{loc},{scale}",
    "gumbel_r": lambda loc, scale: f"gumbel:{loc},{scale}",
    "triang": lambda loc, scale, c: f"triangular:{loc},{loc + c * scale},{loc + scale}",
    "truncnorm": lambda loc, scale, a, b: f"truncated-normal:{loc},{scale},{loc + a * scale},{loc + b * scale}",
    "expon": lambda loc, scale: f"exponential:{1 / scale},location={loc}",
    "lognorm": lambda loc, scale, s: f"lognormal:{math.log(scale)},{s},location={loc}",
    "weibull_min": lambda loc, scale, c: f"weibull:{c},{scale},location={loc}",
    "loguniform": lambda loc, scale, a, b: f"log-uniform:{a * scale},{b * scale},location={loc}",
    "reciprocal": lambda loc, scale, a, b: f"log-uniform:{a * scale},{b * scale},location={loc}",
    "gamma": lambda loc, scale, a: f"gamma:{a},{scale},location={loc}",
    "chi2": lambda loc, scale, df: f"chi-square:{df},scale={scale},location={loc}",
    "beta": lambda loc, scale, a, b: f"beta:{a},{b},scale={scale},location={loc}",
    "t": lambda loc, scale, df: f"student-t:{df},scale={scale},location={loc}",
    "pareto": lambda loc, scale, b: f"pareto:{b},{scale},location={loc}",
    "poisson": lambda loc, _, mu: f"poisson:{mu},location={loc}",
    "binom": lambda loc, _, n, p: f"binomial:{n},{p},location={loc}",
    "bernoulli": lambda loc, _, p: f"binomial:1,{p},location={loc}",
    "geom": lambda loc, _, p: f"geometric:{p},location={loc}",
}


@dataclass(frozen=True)
class Family:
    """All that decides the distribution. Equal ones may share a table."""

    name: str
    parameters: tuple[float, ...]
    """The location, the scale, and then the shapes."""
    settings: str = ""
    """Any other attributes, such as the parameterization of `levy_stable`."""

    def text(self) -> str | None:
        """As the crate reads it, if it has this family."""
        return _TEXTS[self.name](*self.parameters) if self.name in _TEXTS else None


def family_of(marginal: Any) -> Family | None:
    """None for anything but one of SciPy's own families, with one valid number for each parameter."""
    if type(marginal).__module__.startswith("scipy.") and isinstance(marginal, (stats.Normal, stats.Uniform)):
        return _of_new_style(marginal)
    family: Any = getattr(marginal, "dist", marginal)
    # Anyone's class may have a family's name, and SciPy's class may be given other bounds.
    original = getattr(stats, str(getattr(family, "name", "")), None)
    if not isinstance(original, (stats.rv_continuous, stats.rv_discrete)) or type(family) is not type(original):
        return None
    names = (family.shapes or "").replace(",", " ").split()
    given = dict(zip([*names, "loc", "scale"], getattr(marginal, "args", ()))) | getattr(marginal, "kwds", {})
    parameters = [given.get("loc", 0), given.get("scale", 1), *(given.get(name, math.nan) for name in names)]
    if any(np.ndim(parameter) for parameter in parameters) or np.isnan(parameters).any():
        return None
    loc, scale, *shapes = map(float, parameters)
    placement = {"loc": loc} if isinstance(original, stats.rv_discrete) else {"loc": loc, "scale": scale}
    if not np.array_equal(original.support(*shapes, **placement), marginal.support()):
        return None
    plain = {name: value for name, value in vars(family).items() if isinstance(value, (str, int, float))}
    settings = sorted((name, value) for name, value in plain.items() if not name.startswith("__"))
    return Family(family.name, (loc, scale, *shapes), repr(settings))


def _of_new_style(marginal: Any) -> Family | None:
    is_normal = isinstance(marginal, stats.Normal)
    loc, scale = (marginal.mu, marginal.sigma) if is_normal else (marginal.a, marginal.b - marginal.a)
    is_valid = np.ndim(loc) == 0 and np.ndim(scale) == 0 and scale > 0
    return Family("norm" if is_normal else "uniform", (float(loc), float(scale))) if is_valid else None
