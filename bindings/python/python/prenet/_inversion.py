"""Quantile functions for distributions that have none of their own.

SciPy's `ppf` then searches for each root alone, and may integrate the density at every step, which takes minutes.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.polynomial import legendre
from scipy.optimize import elementwise

from ._common import Array

Quantile = Callable[[Array], Array]

_NODES, _WEIGHTS = legendre.leggauss(16)
# Takes a density's values at the nodes to its Legendre coefficients.
_TO_COEFFICIENTS = (legendre.legvander(_NODES, 15) * _WEIGHTS[:, None] * (np.arange(16) + 0.5)).T
# A piece is halved until its last coefficients are this share of its mass, or of a millionth of its first piece's.
_TOLERANCE = 1e-12
_LEAST_SHARE = 1e-6
_MOST_HALVINGS = 45
# Past so many values of the density, the pieces stay as they are.
_MOST_DENSITIES = 16_000
# Pieces double in width outwards, until one holds less than this.
_NEGLIGIBLE_MASS = 1e-20
_MOST_DOUBLINGS = 200
_DOUBLINGS_AT_ONCE = 4
# A list of counts has unit steps this far, and then steps of this share, up to the largest whole number of a float.
_UNIT_STEPS = 2**16
_STEP_SHARE = 2.0**-12
_LARGEST_COUNT = 2.0**53


class FromDensity:
    """The quantile function of a density, which is held as pieces of polynomials."""

    def __init__(self, marginal: Any) -> None:
        self._density, self._calls = marginal.pdf, 0
        (least, most), (lower, median, upper) = marginal.support(), marginal.ppf([0.25, 0.5, 0.75])
        below, above = self._edges(median, lower - median, least), self._edges(median, upper - median, most)
        edges = np.unique([*below, median, *above])
        self._starts, self._widths, coefficients = self._pieces(edges[:-1], np.diff(edges))
        masses = 2 * coefficients[0]
        self.total = float(masses.sum())
        """The mass that was found."""
        self._masses, self._coefficients = masses / self.total, coefficients / self.total
        self._integrals = legendre.legint(self._coefficients, lbnd=-1)
        # Each tail is summed from its own end, which keeps its digits.
        self._up_to, self._down_to = np.cumsum(self._masses), np.cumsum(self._masses[::-1])

    def _expansion(self, starts: Array, widths: Array) -> Array:
        """A column for each piece: the coefficients of its mass per unit of a variable from -1 to 1."""
        points = starts + widths * (_NODES[:, None] + 1) / 2
        self._calls += points.size
        values = np.asarray(self._density(points.ravel()), np.float64).reshape(points.shape)
        return np.asarray(_TO_COEFFICIENTS @ np.nan_to_num(values, posinf=0) * widths / 2)

    def _edges(self, median: float, quartile: float, end: float) -> list[float]:
        """From the median to one end: at distances that double, and then at halves of what is left to a bound."""
        edges, distance = [median], quartile / 2
        for _ in range(_MOST_DOUBLINGS // _DOUBLINGS_AT_ONCE):
            for _ in range(_DOUBLINGS_AT_ONCE):
                left = end - edges[-1]
                edges.append(edges[-1] + (distance if abs(distance) < abs(left) / 2 else left / 2))
                distance *= 2
            last = self._expansion(np.array([min(edges[-2:])]), np.array([abs(edges[-1] - edges[-2])]))
            if last[0, 0] < _NEGLIGIBLE_MASS:
                break
        return [*edges, end] if np.isfinite(end) else edges

    def _pieces(self, starts: Array, widths: Array) -> tuple[Array, Array, Array]:
        """The starts, the widths and the coefficients of the pieces that have any mass, in order."""
        kept: list[tuple[Array, Array, Array]] = []
        coefficients = self._expansion(starts, widths)
        floors = _LEAST_SHARE * np.abs(coefficients[0]) + _NEGLIGIBLE_MASS
        for halvings in range(_MOST_HALVINGS + 1):
            is_rough = np.abs(coefficients[-2:]).sum(axis=0) > _TOLERANCE * np.maximum(coefficients[0], floors)
            is_rough &= widths > 64 * np.spacing(np.abs(starts))
            if halvings == _MOST_HALVINGS or self._calls + 2 * len(_NODES) * is_rough.sum() > _MOST_DENSITIES:
                is_rough[:] = False
            is_kept = ~is_rough & (coefficients[0] > 0)
            kept.append((starts[is_kept], widths[is_kept], coefficients[:, is_kept]))
            if not is_rough.any():
                break
            starts = np.concatenate([starts[is_rough], starts[is_rough] + widths[is_rough] / 2])
            widths, floors = np.tile(widths[is_rough] / 2, 2), np.tile(floors[is_rough], 2)
            coefficients = self._expansion(starts, widths)
        starts, widths, coefficients = (np.concatenate(parts, axis=-1) for parts in zip(*kept))
        order = np.argsort(starts)
        return starts[order], widths[order], coefficients[:, order]

    def __call__(self, p: Array) -> Array:
        last = len(self._masses) - 1
        from_below = np.searchsorted(self._up_to, p).clip(0, last)
        from_above = np.searchsorted(self._down_to, 1 - p).clip(0, last)
        piece = np.where(p <= 0.5, from_below, last - from_above)
        within = np.where(p <= 0.5, p - (self._up_to[piece] - self._masses[piece]), self._down_to[from_above] - (1 - p))
        return np.asarray(self._starts[piece] + self._widths[piece] * (self._place_of(piece, within) + 1) / 2)

    def _place_of(self, piece: Any, mass: Array) -> Array:
        """Where from -1 to 1 each piece has so much mass: by bisection, and then by Newton's method."""
        integrals, densities = self._integrals[:, piece], self._coefficients[:, piece]
        place, half_width = np.zeros(mass.shape), 1.0
        for _ in range(8):
            half_width /= 2
            place += np.where(legendre.legval(place, integrals, tensor=False) < mass, half_width, -half_width)
        low, high = place - half_width, place + half_width
        for _ in range(4):
            slope = np.maximum(legendre.legval(place, densities, tensor=False), np.finfo(float).tiny ** 0.5)
            place = (place - (legendre.legval(place, integrals, tensor=False) - mass) / slope).clip(low, high)
        return place


def from_cdf(marginal: Any) -> Quantile:
    """The quantiles, by one search for all."""
    (least, most), (lower, upper) = marginal.support(), marginal.ppf([0.25, 0.75])

    def excess(x: Array, p: Array) -> Array:
        return np.array(np.where(p <= 0.5, marginal.cdf(x) - p, (1 - p) - marginal.sf(x)), np.float64)

    def quantile(p: Array) -> Array:
        bracket = elementwise.bracket_root(excess, lower, upper, xmin=least, xmax=most, args=(p,)).bracket
        return np.array(elementwise.find_root(excess, bracket, args=(p,)).x, np.float64)

    return quantile


class FromMasses:
    """The quantile function of a count with a long upper tail. Far out, the masses are summed in groups."""

    def __init__(self, marginal: Any) -> None:
        self._least = marginal.support()[0]
        groups = int(np.log(_LARGEST_COUNT / _UNIT_STEPS) / np.log1p(_STEP_SHARE))
        far = np.floor(_UNIT_STEPS * (1 + _STEP_SHARE) ** np.arange(groups))
        edges = np.concatenate([np.arange(_UNIT_STEPS), far])
        self._starts, self._lengths = edges[:-1], np.diff(edges)
        middles = self._least + self._starts + (self._lengths - 1) / 2
        self._masses = self._lengths * (marginal.pmf(np.floor(middles)) + marginal.pmf(np.ceil(middles))) / 2
        self._up_to = np.cumsum(self._masses)
        self.total = float(self._up_to[-1])
        """The mass that was found."""

    def __call__(self, p: Array) -> Array:
        group = np.searchsorted(self._up_to, p.clip(0, self.total))
        share = 1 - (self._up_to[group] - p) / self._masses[group]
        within = np.floor(share * self._lengths[group]).clip(0, self._lengths[group] - 1)
        return np.asarray(self._least + self._starts[group] + within)
