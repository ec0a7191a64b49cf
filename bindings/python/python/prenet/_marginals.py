"""The one path from a distribution to its quantiles.

It is the crate's own family, if it is one. Otherwise it is a table or a list of values, if one can be made within a
fixed count of calls and agrees with the distribution. Otherwise Python calls its quantile function.
"""

from __future__ import annotations

import contextlib
import functools
import math
import numbers
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

from . import _native
from ._common import Array
from ._families import Family, family_of
from ._inversion import FromDensity, FromMasses, Quantile, from_cdf

# The crate draws the first faster than it does a table, and the second by iteration, which a table spares.
_FASTER_THAN_A_TABLE = ("uniform", "norm", "expon")
_BY_ITERATION = ("gamma", "chi2", "beta", "t")
# The digits of a table's reach and its error, from the best down. Many of SciPy's quantiles fail far out.
_TABLE_SETTINGS = ((40, 1e-10), (32, 1e-10), (32, 1e-8), (32, 1e-6))
# Each attempt at a table may ask for so many quantiles.
_MOST_QUANTILES = 30_000
# A discrete distribution is listed until a doubling of the list adds less mass than this, if it is not too long.
_NEGLIGIBLE_MASS = 1e-17
_MOST_VALUES = 2**21
# A list is quicker to draw than a family of counts, and is quick to make up to this variance.
_MOST_VARIANCE_TO_LIST = 1e6
# Whatever stands for a distribution must agree with its `cdf` at these probabilities, to SciPy's own error in an
# integral of a density.
_CHECKED = np.array([1e-4, 0.01, 0.1, 0.23, 0.37, 0.52, 0.66, 0.81, 0.93, 0.99, 1 - 1e-4])
_AGREEMENT = 5e-8
_FAILURES = (ValueError, ArithmeticError, RuntimeError)
_MOST_REMEMBERED = 1024


@dataclass(frozen=True)
class Form:
    """How a distribution is drawn."""

    native: _native.Inputs | None = None
    quantile: Quantile | None = None
    """If the crate cannot draw it, a quicker quantile function than its own, if there is one."""
    obstacle: str = ""
    """Why the crate cannot draw it."""


# Only SciPy's own families are remembered, by their values. Any other object may have changed since the last call.
_forms_of_families: dict[Family, Form] = {}


def is_constant(marginal: Any) -> bool:
    return isinstance(marginal, numbers.Real)


def quantile_of(marginal: Any) -> Any:
    """Its own quantile function, or None if it is no distribution."""
    if is_constant(marginal):
        return lambda p: np.full(np.shape(p), float(marginal))
    return getattr(marginal, "ppf", None) or getattr(marginal, "icdf", None)


def native_family(marginal: Any) -> _native.Inputs | None:
    """The crate's own family, if it is one."""
    if is_constant(marginal):
        return _native.Inputs.marginal(f"constant:{float(marginal)}") if math.isfinite(marginal) else None
    family = family_of(marginal)
    # Parameters past the crate's range are left to SciPy.
    with contextlib.suppress(ValueError):
        return _native.Inputs.marginal(text) if family and (text := family.text()) else None
    return None


def form_of(marginal: Any, *, for_speed: bool = False) -> Form:
    """A family with a formula keeps it, which is exact and small, unless a table is wanted `for_speed`."""
    native, family = native_family(marginal), family_of(marginal)
    if family is None:
        return Form(native) if native else _tabulated(marginal)
    if native and not _is_discrete(marginal):
        wants_table = family.name not in _FASTER_THAN_A_TABLE if for_speed else family.name in _BY_ITERATION
        return Form(_table_of_family(family) if wants_table else native)
    if native and not (for_speed and marginal.var() < _MOST_VARIANCE_TO_LIST):
        return Form(native)
    if family not in _forms_of_families:
        if len(_forms_of_families) >= _MOST_REMEMBERED:
            _forms_of_families.clear()
        _forms_of_families[family] = _tabulated(marginal)
    return _forms_of_families[family]


@functools.lru_cache(maxsize=_MOST_REMEMBERED)
def _table_of_family(family: Family) -> _native.Inputs:
    return _native.Inputs.marginal(str(family.text())).tabulated()


def _tabulated(marginal: Any) -> Form:
    # The far tails, which are probed here, often overflow on the way.
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        if _is_discrete(marginal):
            try:
                return Form(_list(marginal))
            except _FAILURES as error:
                return Form(None, _quick_quantile_of_count(marginal), str(error))
        quick = _quick_quantile(marginal)
        try:
            return Form(_table(quick or quantile_of(marginal)))
        except _FAILURES as error:
            return Form(None, quick, str(error).split(": raise the tolerance")[0])


def _is_discrete(marginal: Any) -> bool:
    kinds = {kind.__name__ for kind in type(getattr(marginal, "dist", marginal)).__mro__}
    return bool(kinds & {"rv_discrete", "DiscreteDistribution"})


def _lacks(marginal: Any, method: str) -> bool:
    """Whether it leaves one of the methods that a subclass may define to SciPy's general one."""
    general = stats.rv_discrete if _is_discrete(marginal) else stats.rv_continuous
    return getattr(type(getattr(marginal, "dist", marginal)), method, None) is getattr(general, method)


def _table(quantile: Quantile) -> _native.Inputs:
    """The crate measures each table against the function that it is made from."""
    for digits, tolerance in _TABLE_SETTINGS[:-1]:
        with contextlib.suppress(*_FAILURES):
            return _native.Inputs.table(_limited(quantile), digits, tolerance)
    return _native.Inputs.table(_limited(quantile), *_TABLE_SETTINGS[-1])


def _limited(quantile: Quantile) -> Quantile:
    """The same function, for one attempt."""
    left = _MOST_QUANTILES

    def quantiles(p: Array) -> Array:
        nonlocal left
        left -= p.size
        if left < 0:
            raise ValueError(f"a table of it would take over {_MOST_QUANTILES} quantiles")
        return np.asarray(quantile(p), np.float64).reshape(p.shape)

    return quantiles


def _quick_quantile(marginal: Any) -> Quantile | None:
    """For a continuous distribution with no quantile function of its own, one that agrees with its `cdf`."""
    if not _lacks(marginal, "_ppf"):
        return None
    with contextlib.suppress(*_FAILURES, IndexError):
        if not _lacks(marginal, "_pdf"):
            quantile = FromDensity(marginal)
            misses = np.append(marginal.cdf(quantile(_CHECKED)) - _CHECKED, quantile.total - 1)
            if (np.abs(misses) < _AGREEMENT).all():
                return quantile
    with contextlib.suppress(*_FAILURES):
        # Only a `cdf` that is a formula is quick enough to search.
        return None if _lacks(marginal, "_cdf") or family_of(marginal) else from_cdf(marginal)
    return None


def _quick_quantile_of_count(marginal: Any) -> Quantile | None:
    if not _lacks(marginal, "_ppf") or not np.isfinite(marginal.support()[0]):
        return None
    quantile = FromMasses(marginal)
    return (
        quantile if abs(quantile.total - 1) < _AGREEMENT and _steps_agree(marginal, quantile, _CHECKED[:-2]) else None
    )


def _steps_agree(marginal: Any, quantile: Quantile, p: Array) -> bool:
    values = quantile(p)
    return bool(((marginal.cdf(values) > p - _AGREEMENT) & (marginal.cdf(values - 1) < p + _AGREEMENT)).all())


def _list(marginal: Any) -> _native.Inputs:
    """The values and their probabilities, found outwards from the median."""
    family, (least, most) = getattr(marginal, "dist", marginal), marginal.support()
    if hasattr(family, "xk"):
        return _native.Inputs.discrete((family.xk + (least - family.xk[0])).astype(float).tolist(), family.pk.tolist())
    median, reach, total = float(quantile_of(marginal)(0.5)), 16, 0.0
    while 2 * reach <= _MOST_VALUES:
        values = median + np.arange(-reach, reach + 1)
        values = values[(values >= least) & (values <= most)]
        masses = marginal.pmf(values)
        added, total = masses[np.abs(values - median) > reach // 2].sum(), masses.sum()
        if added < _NEGLIGIBLE_MASS and abs(total - 1) < _AGREEMENT:
            listed = _native.Inputs.discrete(values[masses > 0].tolist(), masses[masses > 0].tolist())
            if not _steps_agree(marginal, functools.partial(native_quantiles, listed), _CHECKED):
                raise ValueError("its pmf and its cdf disagree")
            return listed
        reach *= 2
    raise ValueError(
        f"its {_MOST_VALUES} values nearest the median leave out a probability of {max(1 - total, 0):.0e}, and a list "
        "holds no more"
    )


def native_quantiles(native: _native.Inputs, p: Array) -> Array:
    values = np.array(p, np.float64)
    native.to_quantiles(values)
    return values
