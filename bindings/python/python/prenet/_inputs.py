"""SciPy's distributions as a model's inputs."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from . import _native
from ._common import Array, whole
from ._marginals import native_marginal, quantile_of

Inputs = int | Sequence[Any] | Any
"""A number of uniforms; or a distribution, a `multivariate_normal`, a `Copula`, or a list of those and constants."""

# A matrix that was worked out in float32 is symmetric only to about this share of its variances.
_ASYMMETRY = 1e-6
# A probability is kept this far from 0 and 1, where a quantile may be infinite.
_EDGE = 2.0**-53


class _Marginal:
    """One input. `place` is its number, for messages."""

    dimension = 1

    def __init__(self, marginal: Any, place: int) -> None:
        self.marginal, self.place = marginal, place
        quantile = quantile_of(marginal)
        if quantile is None:
            raise TypeError(
                f"input {place} is {marginal!r}: give a number of uniforms, or a list of scipy.stats distributions, "
                "multivariate_normals, copulas and constants"
            )
        median = quantile(0.5)
        if np.ndim(median) != 0 or not np.isfinite(median):
            raise ValueError(f"input {place} has the median {median}: give it one valid number for each parameter")

    def from_uniform(self, columns: Array) -> Array:
        return np.asarray(quantile_of(self.marginal)(columns[:, 0]))[:, None]

    def native(self) -> _native.Inputs:
        native = native_marginal(self.marginal)
        if isinstance(native, str):
            raise ValueError(  # noqa: TRY004
                f"input {self.place} cannot be tabulated, since {native}: give it as uniform(), and call its ppf in "
                "the function"
            )
        return native

    def native_or_uniform(self, left_to_scipy: list[_Marginal], *, for_speed: bool = False) -> _native.Inputs:
        """If the crate cannot draw it, it is a uniform, and joins those that are `left_to_scipy`."""
        native = native_marginal(self.marginal, for_speed=for_speed)
        if isinstance(native, str):
            left_to_scipy.append(self)
            return _native.Inputs.marginal("uniform")
        return native


class _Normals:
    """A normal vector."""

    def __init__(self, mean: Array, covariance: Array) -> None:
        deviations = np.sqrt(np.abs(np.diag(covariance)))
        if (np.abs(covariance - covariance.T) <= _ASYMMETRY * np.outer(deviations, deviations)).all():
            covariance = np.tril(covariance) + np.tril(covariance, -1).T
        self.dimension, self.mean, self.covariance = len(mean), mean.tolist(), covariance.ravel().tolist()

    def from_uniform(self, columns: Array) -> Array:
        normals = np.ascontiguousarray(columns)
        _native.correlate(self.mean, self.covariance, normals)
        return normals

    def native(self) -> _native.Inputs:
        return _native.Inputs.correlated(self.mean, self.covariance)


class Copula:
    """Inputs that keep their own `marginals`, and depend on each other through a Gaussian copula.

    Each is its quantile at the probability of a standard normal, and those normals have this `correlation` matrix.

    >>> from scipy import stats
    >>> Copula([stats.gamma(2), stats.gumbel_r()], [[1, 0.6], [0.6, 1]]).dimension
    2
    """

    def __init__(self, marginals: Sequence[Any], correlation: ArrayLike) -> None:
        self._marginals = [_Marginal(marginal, place) for place, marginal in enumerate(marginals)]
        self.dimension = len(self._marginals)
        matrix = np.asarray(correlation, np.float64)
        if matrix.shape != (self.dimension,) * 2:
            raise ValueError(f"the correlation has shape {matrix.shape}: give {(self.dimension,) * 2}")
        if not np.allclose(np.diag(matrix), 1, rtol=0, atol=_ASYMMETRY):
            raise ValueError(f"the correlation's diagonal is {np.diag(matrix)}: it must be 1, unlike a covariance's")
        self._normals = _Normals(np.zeros(self.dimension), matrix)


class _Linked:
    """A copula's inputs."""

    def __init__(self, copula: Copula) -> None:
        self.dimension, self._marginals, self._normals = copula.dimension, copula._marginals, copula._normals

    def from_uniform(self, columns: Array) -> Array:
        linked = special.ndtr(self._normals.from_uniform(columns)).clip(_EDGE, 1 - _EDGE)
        return np.hstack([marginal.from_uniform(linked[:, j : j + 1]) for j, marginal in enumerate(self._marginals)])

    def native(self) -> _native.Inputs:
        return _native.Inputs.copula([marginal.native() for marginal in self._marginals], self._normals.covariance)


class Distribution:
    """Independent groups of inputs, one after another. With no groups, it is uniform on the cube."""

    def __init__(self, inputs: Inputs) -> None:
        self._groups: list[_Marginal | _Normals | _Linked] = []
        self.dimension = 0
        self.left_to_scipy: list[_Marginal] = []
        """The inputs that the crate draws as uniforms, since it cannot tabulate them."""
        if isinstance(inputs, (int, np.integer)):
            self.dimension = whole("the number of inputs", inputs)
            return
        if isinstance(inputs, (float, np.floating)):
            raise TypeError(f"the inputs are {inputs!r}: give a whole number of uniforms, or a list of distributions")
        for item in inputs if isinstance(inputs, (Sequence, np.ndarray)) else [inputs]:
            self._groups.append(_group(item, self.dimension))
            self.dimension += self._groups[-1].dimension

    def from_uniform(self, points: Array) -> Array:
        """In place, by SciPy's own quantile functions."""
        first = 0
        for group in self._groups:
            columns = points[:, first : first + group.dimension]
            columns[:] = group.from_uniform(columns)
            first += group.dimension
        return points

    def native(self, *, may_leave: bool = False) -> _native.Inputs:
        """With `may_leave`, the crate's points must go through `finish`."""
        if not self._groups:
            return _native.Inputs.uniform(self.dimension)
        return _native.Inputs.joined(
            [
                group.native_or_uniform(self.left_to_scipy)
                if may_leave and isinstance(group, _Marginal)
                else group.native()
                for group in self._groups
            ]
        )

    def finish(self, points: Array) -> Array:
        """In place, draws the inputs that were left to SciPy."""
        for marginal in self.left_to_scipy:
            column = points[:, marginal.place : marginal.place + 1]
            column[:] = marginal.from_uniform(column.clip(_EDGE, 1 - _EDGE))
        return points


def _group(item: Any, place: int) -> _Marginal | _Normals | _Linked:
    if isinstance(item, Copula):
        return _Linked(item)
    if type(item).__name__ == "multivariate_normal_frozen":
        return _Normals(np.asarray(item.mean, np.float64), np.asarray(item.cov, np.float64))
    return _Marginal(item, place)


def columns_of(distributions: Any, dimension: int) -> tuple[list[_native.Inputs], Distribution]:
    """For `Engine.sample`: one distribution for all the columns or one for each, and what then finishes the points."""
    marginals = list(distributions) if isinstance(distributions, (Sequence, np.ndarray)) else [distributions]
    if len(marginals) not in (1, dimension):
        raise ValueError(f"there are {len(marginals)} distributions: give one, or one for each of {dimension} columns")
    rest = Distribution(dimension)
    if all(marginal is marginals[0] for marginal in marginals):
        shared = native_marginal(_Marginal(marginals[0], 0).marginal, for_speed=True)
        if not isinstance(shared, str):
            return [shared], rest
    each = [_Marginal(marginals[place % len(marginals)], place) for place in range(dimension)]
    return [marginal.native_or_uniform(rest.left_to_scipy, for_speed=True) for marginal in each], rest
