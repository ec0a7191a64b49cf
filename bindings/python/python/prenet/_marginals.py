"""One input's distribution in the crate's form: a family that it knows, a list of values, or a quantile table."""

from __future__ import annotations

import contextlib
import functools
import math
import numbers
import warnings
import weakref
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import stats
from scipy.optimize import elementwise
from scipy.stats import sampling

from . import _native
from ._common import Array

# SciPy's name, and the crate's text for it from the location, the scale and the shapes.
_FAMILIES: dict[str, Callable[..., str]] = {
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
    "poisson": lambda loc, _, mu: f"poisson:{mu},location={loc}",
    "binom": lambda loc, _, n, p: f"binomial:{n},{p},location={loc}",
    "geom": lambda loc, _, p: f"geometric:{p},location={loc}",
}
# The crate draws these faster than it does a table.
_FASTER_THAN_A_TABLE = ("uniform", "norm", "expon")
# The digits of a table's reach and its error, from the best down. Many of SciPy's quantiles fail far out.
_TABLE_SETTINGS = ((40, 1e-10), (32, 1e-10), (32, 1e-8), (32, 1e-6))
# A discrete distribution is listed until a doubling of the list adds less mass than this, if it is not too long.
_NEGLIGIBLE_MASS = 1e-17
_MOST_VALUES = 2**21

_tabulated_objects: weakref.WeakKeyDictionary[Any, _native.Inputs | str] = weakref.WeakKeyDictionary()


def is_constant(marginal: Any) -> bool:
    return isinstance(marginal, numbers.Real)


def quantile_of(marginal: Any) -> Any:
    """Its quantile function, or None if it is no distribution."""
    if is_constant(marginal):
        return lambda p: np.full(np.shape(p), float(marginal))
    return getattr(marginal, "ppf", None) or getattr(marginal, "icdf", None)


def native_marginal(marginal: Any, *, for_speed: bool = False) -> _native.Inputs | str:
    """Its form in the crate, or why it has none.

    A family with a formula keeps it, which is exact and small, unless a table is wanted `for_speed`.
    """
    if is_constant(marginal):
        return _native.Inputs.marginal(f"constant:{float(marginal)}")
    family = _scipy_family(marginal)
    if family is None:
        return _tabulated_once(marginal)
    name, parameters = family
    if name in (_FASTER_THAN_A_TABLE if for_speed else _FAMILIES):
        # Parameters past the crate's range are left to SciPy.
        with contextlib.suppress(ValueError):
            return _native.Inputs.marginal(_FAMILIES[name](*parameters))
    return _tabulated_family(name, parameters)


def _scipy_family(marginal: Any) -> tuple[str, tuple[float, ...]] | None:
    """For one of SciPy's own families: its name, then the location, the scale and the shapes."""
    if type(marginal).__module__.startswith("scipy."):
        if isinstance(marginal, stats.Normal):
            return "norm", (float(marginal.mu), float(marginal.sigma))
        if isinstance(marginal, stats.Uniform):
            return "uniform", (float(marginal.a), float(marginal.b - marginal.a))
    family: Any = getattr(marginal, "dist", marginal)
    # Anyone's class may have a family's name, and SciPy's class may be given other bounds.
    original = getattr(stats, str(getattr(family, "name", "")), None)
    if not isinstance(original, (stats.rv_continuous, stats.rv_discrete)) or type(family) is not type(original):
        return None
    shapes = (family.shapes or "").replace(",", " ").split()
    given = dict(zip([*shapes, "loc", "scale"], getattr(marginal, "args", ()))) | getattr(marginal, "kwds", {})
    parameters = [given.get("loc", 0), given.get("scale", 1), *(given[shape] for shape in shapes)]
    if any(np.ndim(parameter) for parameter in parameters):
        return None
    known = family.name, tuple(map(float, parameters))
    return known if np.array_equal(_frozen(*known).support(), marginal.support()) else None


@functools.lru_cache(maxsize=1024)
def _frozen(name: str, parameters: tuple[float, ...]) -> Any:
    family, (loc, scale, *shapes) = getattr(stats, name), parameters
    return family(*shapes, loc=loc) if isinstance(family, stats.rv_discrete) else family(*shapes, loc=loc, scale=scale)


@functools.lru_cache(maxsize=1024)
def _tabulated_family(name: str, parameters: tuple[float, ...]) -> _native.Inputs | str:
    return _tabulated(_frozen(name, parameters))


def _tabulated_once(marginal: Any) -> _native.Inputs | str:
    try:
        known = _tabulated_objects.get(marginal)
    except TypeError:  # It cannot be a key.
        return _tabulated(marginal)
    return known or _tabulated_objects.setdefault(marginal, _tabulated(marginal))


def _tabulated(marginal: Any) -> _native.Inputs | str:
    # The far tails, which are probed here, often overflow on the way.
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        try:
            return _native.Inputs.discrete(*_outcomes(marginal)) if _is_discrete(marginal) else _table(marginal)
        except (ValueError, ArithmeticError, RuntimeError) as error:
            return str(error).split(": raise the tolerance")[0]


def _is_discrete(marginal: Any) -> bool:
    kinds = {kind.__name__ for kind in type(getattr(marginal, "dist", marginal)).__mro__}
    return bool(kinds & {"rv_discrete", "DiscreteDistribution"})


def _table(marginal: Any) -> _native.Inputs:
    quantile = _fast_quantile(marginal)

    def quantiles(p: Array) -> Array:
        return np.asarray(quantile(p), np.float64).reshape(p.shape)

    for digits, tolerance in _TABLE_SETTINGS[:-1]:
        with contextlib.suppress(ValueError, ArithmeticError, RuntimeError):
            return _native.Inputs.table(quantiles, digits, tolerance)
    return _native.Inputs.table(quantiles, *_TABLE_SETTINGS[-1])


def _fast_quantile(marginal: Any) -> Any:
    """Where a family has no formula, SciPy's `ppf` searches for each root alone, and a table would take minutes."""
    family = type(getattr(marginal, "dist", marginal))
    lacks = {name for name in ("_ppf", "_cdf") if getattr(family, name, None) is getattr(stats.rv_continuous, name)}
    if lacks == {"_ppf"}:
        return functools.partial(_roots, marginal)
    if "_ppf" in lacks:
        with contextlib.suppress(RuntimeError):
            centre = float(marginal.ppf(0.5))
            return sampling.NumericalInversePolynomial(marginal, center=centre, u_resolution=1e-13).ppf
    return quantile_of(marginal)


def _roots(marginal: Any, p: Array) -> Array:
    """The quantiles, by one search for all."""

    def excess(x: Array, p: Array) -> Array:
        return np.array(np.where(p <= 0.5, marginal.cdf(x) - p, (1 - p) - marginal.sf(x)), np.float64)

    (least, most), (lower, upper) = marginal.support(), marginal.ppf([0.25, 0.75])
    bracket = elementwise.bracket_root(excess, lower, upper, xmin=least, xmax=most, args=(p,)).bracket
    return np.array(elementwise.find_root(excess, bracket, args=(p,)).x, np.float64)


def _outcomes(marginal: Any) -> tuple[list[float], list[float]]:
    """The values and their probabilities, found outwards from the median."""
    family, (least, most) = getattr(marginal, "dist", marginal), marginal.support()
    if hasattr(family, "xk"):
        return (family.xk + (least - family.xk[0])).astype(float).tolist(), family.pk.tolist()
    median, reach, total = float(quantile_of(marginal)(0.5)), 16, 0.0
    while 2 * reach <= _MOST_VALUES:
        values = median + np.arange(-reach, reach + 1)
        values = values[(values >= least) & (values <= most)]
        masses = marginal.pmf(values)
        added, total = masses[np.abs(values - median) > reach // 2].sum(), masses.sum()
        if added < _NEGLIGIBLE_MASS and math.isclose(total, 1, rel_tol=1e-6):
            return values[masses > 0].tolist(), masses[masses > 0].tolist()
        reach *= 2
    raise ValueError(
        f"its {_MOST_VALUES} values nearest the median leave out a probability of {max(1 - total, 0):.0e}, and a list "
        "holds no more"
    )
