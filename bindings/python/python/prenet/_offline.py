"""Searches and figures of merit. The names of constructions, criteria and methods are the command line's."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from typing import Any, TypedDict

import numpy as np
from numpy.typing import ArrayLike
from typing_extensions import Unpack

from . import _native
from ._common import Seed, count, progress_bar, seed_of, whole, whole_or_none
from ._estimate import AccuracyWarning
from ._sources import Lattice, Net, net_or_lattice

Span = int | tuple[int, int]


class Figure(TypedDict, total=False):
    """The settings of a criterion."""

    weights: str | float | Sequence[float]
    alpha: float
    interlacing: int
    digits: int | None
    delta: float | None
    orders: Sequence[int]
    norm: float | None


def merit(
    source: Net | Lattice,
    criterion: str | None = None,
    *,
    log2_points: int | None = None,
    points: int | None = None,
    **figure: Unpack[Figure],
) -> float:
    """A figure of merit of a net's or a lattice's first points, by default all: wafom-gy of a net, p2 of a lattice.

    The other criteria are wafom-m, wafom-my, wafom-g, p-alpha, t, t-sum, star, r, ia, ib, ic and w-alpha. They read:

    - `weights`: a number, one for each coordinate, or text such as "decay:2" or "order:0,1,1";
    - `alpha`, the smoothness; `interlacing`, the net's factor; `digits`, those that count; `delta`, Ohori's;
    - `orders`, of the projections whose t-values count; `norm`, over projections.

    >>> round(merit(Lattice([1, 46, 30], 101), weights=0.7), 6)
    0.089504
    """
    if not isinstance(source, (Net, Lattice)):
        raise TypeError(f"the source is {source!r}: give a Net or a Lattice, from prenet.table, load or search")
    native = source._native.cut(source.dimension, count(log2_points, points))
    return _resolved(*_native.merit(native, _settings(criterion, figure)))


def discrepancy(points: ArrayLike, *, alpha: int = 2, gamma: float = 1.0) -> float:
    """The squared generalized L2 discrepancy of points in the unit cube, one to a row. Its time is quadratic.

    >>> round(discrepancy([[0.5]], alpha=1), 6)
    0.083333
    """
    rows = np.asarray(points, np.float64)
    if rows.ndim != 2:
        raise ValueError(f"the points have shape {rows.shape}: give one to a row, as shape (n, d)")
    return _resolved(*_native.discrepancy(rows.ravel().tolist(), rows.shape[1], whole("alpha", alpha), gamma))


def search(
    d: Span,
    *,
    log2_points: Span | None = None,
    points: Span | None = None,
    construction: str = "scramble",
    criterion: str | None = None,
    method: str | None = None,
    combine: str = "sum",
    modulus: int | None = None,
    higher_order: int = 1,
    effort: int | None = None,
    full_dimension: int | None = None,
    population: int | None = None,
    base: Net | None = None,
    seed: Seed = 0,
    progress: bool | None = None,
    **figure: Unpack[Figure],
) -> Net | Lattice:
    """Searches for a net or a lattice, as `prenet search` does. The result's `merit` is the figure reached.

    `d` and the size are each a number, or a pair for a range that all counts, with both ends. The construction is
    scramble, lattice, polynomial, sobol, explicit or triangular. `criterion` and its settings are as for `merit`.
    A method that does not suit them gets a ValueError that lists those that do.

    >>> search(5, points=1021, construction="lattice", weights="decay:2")
    <prenet.Lattice of 1021 points in 5 dimensions>
    """
    sizes = tuple(map(count, _ends(log2_points), _ends(points)))
    if None in sizes:
        raise TypeError("the size is not given: pass log2_points or points")
    settings = {
        "construction": construction,
        "method": method,
        "dimensions": tuple(whole("d", end) for end in _ends(d)),
        "points": sizes,
        "combine": combine,
        "modulus": whole_or_none("modulus", modulus, 0, 2**64 - 1),
        "higher_order": whole("higher_order", higher_order),
        "effort": whole_or_none("effort", effort),
        "full_dimension": whole_or_none("full_dimension", full_dimension),
        "population": whole_or_none("population", population),
        "seed": seed_of(seed),
    }
    if not isinstance(base, Net | None):
        raise TypeError(f"the base is {base!r}: give a Net, from prenet.table or prenet.load")
    scrambled = base._native if base else None
    with progress_bar(progress, total=1.0, bar_format="{l_bar}{bar}| {elapsed}") as bar:
        native, reached, at_limit, is_recipe = _native.search(
            lambda done: bar.update(done - bar.n), settings, _settings(criterion, figure), scrambled
        )
    if at_limit:
        message = "the search cannot tell figures under 1e-16 apart, so a better result may exist: raise the weights"
        warnings.warn(message, AccuracyWarning, stacklevel=2)
    if is_recipe and combine.lower() != "sum":
        message = f"combine={combine!r} is not used by this method of scrambling: pass method='random-cbc' to use it"
        warnings.warn(message, stacklevel=2)
    found = net_or_lattice(native)
    found.merit = reached
    return found


def _ends(span: Span | None) -> tuple[Any, ...]:
    ends = tuple(span) if isinstance(span, (tuple, list)) else (span, span)
    if len(ends) != 2:
        raise ValueError(f"a range is {span}: give its first and its last")
    return ends


def _settings(criterion: str | None, figure: Figure) -> dict[str, Any]:
    if unknown := sorted(figure.keys() - Figure.__optional_keys__):
        raise TypeError(f"{unknown[0]} is no setting: a criterion has {', '.join(Figure.__annotations__)}")
    weights = figure.get("weights", 1.0)
    return {
        "criterion": criterion,
        "weights": weights if isinstance(weights, str) else ",".join(repr(float(own)) for own in np.ravel(weights)),
        "alpha": figure.get("alpha", 2.0),
        "interlacing": whole("interlacing", figure.get("interlacing", 1)),
        "digits": whole_or_none("digits", figure.get("digits")),
        "delta": figure.get("delta"),
        "orders": [whole("an order", order) for order in figure.get("orders", ())],
        "norm": figure.get("norm"),
    }


def _resolved(value: float, is_resolved: bool) -> float:
    if not is_resolved:
        warnings.warn(f"the figure {value:.1e} is so small that it is mostly rounding", AccuracyWarning, stacklevel=3)
    return value
