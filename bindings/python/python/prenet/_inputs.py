"""SciPy's distributions as a model's inputs."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from . import _native
from ._common import Array, whole
from ._marginals import Form, form_of, native_family, native_quantiles, quantile_of

Inputs = int | Sequence[Any] | Any
"""A number of uniforms; or a distribution, a `multivariate_normal`, a `Copula`, or a list of those and constants."""

# A matrix that was worked out in float32 is symmetric only to about this share of its variances.
_ASYMMETRY = 1e-6
# A probability is kept this far from 0 and 1, where a quantile may be infinite.
_EDGE = 2.0**-53
# The quantiles at these tell one distribution from another.
_TELLING_PROBABILITIES = np.array([0.13, 0.47, 0.91])


class _Marginal:
    """One input. `place` is its column."""

    dimension = 1

    def __init__(self, marginal: Any, place: int) -> None:
        self.marginal, self.place = marginal, place
        if quantile_of(marginal) is None:
            raise TypeError(
                f"input {place} is {marginal!r}: give a number of uniforms, or a list of scipy.stats distributions, "
                "multivariate_normals, copulas and constants"
            )
        self._family = native_family(marginal)
        median = 0.0 if self._family else quantile_of(marginal)(0.5)
        if np.ndim(median) != 0 or not np.isfinite(median):
            raise ValueError(f"input {place} has the median {median}: give it one valid number for each parameter")
        self.form = Form()
        """It is set by `choose_form`."""

    def from_uniform(self, columns: Array) -> Array:
        """By its own quantile function, or by the crate's where that gives NaN."""
        values = np.asarray(quantile_of(self.marginal)(columns[:, 0]))
        if self._family and np.isnan(values).any():
            values = np.where(np.isnan(values), native_quantiles(self._family, columns[:, 0]), values)
        return values[:, None]

    def choose_form(self, known: dict[int, Form], *, for_speed: bool = False) -> None:
        """Within one call, the columns of one object share what is `known` of it."""
        if id(self.marginal) not in known:
            known[id(self.marginal)] = form_of(self.marginal, for_speed=for_speed)
        self.form = known[id(self.marginal)]

    def native(self) -> _native.Inputs:
        """It is a uniform if the crate cannot draw it."""
        return self.form.native or _native.Inputs.marginal("uniform")

    def quantiles(self, p: Array) -> Array:
        """By its form."""
        if self.form.native:
            return native_quantiles(self.form.native, p)
        return np.asarray((self.form.quantile or quantile_of(self.marginal))(p.clip(_EDGE, 1 - _EDGE)))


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
    """A copula's inputs, from column `place` on."""

    def __init__(self, copula: Copula, place: int) -> None:
        self.dimension, self.normals = copula.dimension, copula._normals
        self.marginals = [_Marginal(own.marginal, place + own.place) for own in copula._marginals]

    def uniforms(self, columns: Array) -> Array:
        """Independent uniforms as linked ones."""
        return np.asarray(special.ndtr(self.normals.from_uniform(columns)).clip(_EDGE, 1 - _EDGE))

    def from_uniform(self, columns: Array) -> Array:
        linked = self.uniforms(columns)
        return np.hstack([marginal.from_uniform(linked[:, j : j + 1]) for j, marginal in enumerate(self.marginals)])

    def native(self) -> _native.Inputs:
        return _native.Inputs.copula([marginal.native() for marginal in self.marginals], self.normals.covariance)


class Distribution:
    """Independent groups of inputs, one after another. With no groups, it is uniform on the cube.

    A plan draws its own inputs, so their distribution is not known.
    """

    def __init__(self, inputs: Inputs, *, is_known: bool = True) -> None:
        self._groups: list[_Marginal | _Normals | _Linked] = []
        self._is_known = is_known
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

    def _columns(self, points: Array) -> Iterator[tuple[_Marginal | _Normals | _Linked, Array]]:
        first = 0
        for group in self._groups:
            yield group, points[:, first : first + group.dimension]
            first += group.dimension

    def _choose_forms(self, *, for_speed: bool = False) -> list[_Marginal]:
        """Returns the inputs that the crate cannot draw."""
        known: dict[int, Form] = {}
        marginals = [group for group in self._groups if isinstance(group, _Marginal)]
        marginals += [own for group in self._groups if isinstance(group, _Linked) for own in group.marginals]
        for marginal in marginals:
            marginal.choose_form(known, for_speed=for_speed)
        return [marginal for marginal in marginals if marginal.form.native is None]

    def from_uniform(self, points: Array) -> Array:
        """In place, by SciPy's own quantile functions."""
        for group, columns in self._columns(points):
            columns[:] = group.from_uniform(columns)
        return points

    def native(self, *, may_leave: bool = False) -> _native.Inputs:
        """With `may_leave`, the crate's points must go through `finish`."""
        self.left_to_scipy = self._choose_forms()
        if self.left_to_scipy and not may_leave:
            first = self.left_to_scipy[0]
            raise ValueError(
                f"input {first.place} cannot be tabulated, since {first.form.obstacle}: give it as uniform(), and call "
                "its ppf in the function"
            )
        return self._joined()

    def _joined(self) -> _native.Inputs:
        groups = [group.native() for group in self._groups]
        return _native.Inputs.joined(groups) if groups else _native.Inputs.uniform(self.dimension)

    def identity(self) -> _native.Inputs | None:
        """After `native`, what tells these inputs from others. Some quantiles stand for each that was left to SciPy."""
        quantiles = [value for own in self.left_to_scipy for value in own.quantiles(_TELLING_PROBABILITIES).tolist()]
        if not quantiles:
            return self._joined() if self._is_known else None
        return _native.Inputs.joined([self._joined(), _native.Inputs.discrete(quantiles, [1.0] * len(quantiles))])

    def finish(self, points: Array) -> Array:
        """In place, draws the inputs that were left to SciPy."""
        for marginal in self.left_to_scipy:
            points[:, marginal.place] = marginal.quantiles(points[:, marginal.place])
        return points

    def columns(self) -> list[_native.Inputs]:
        """For `Engine.sample`: what the crate draws in each column. Its points must go through `finish_columns`."""
        self._choose_forms(for_speed=True)
        uniform = _native.Inputs.marginal("uniform")
        each = ([own.native()] if isinstance(own, _Marginal) else [uniform] * own.dimension for own in self._groups)
        return [column for columns in each for column in columns]

    def finish_columns(self, points: Array) -> Array:
        """In place, draws the groups of several inputs, and those that the crate cannot. One input serves all columns."""
        for group, columns in self._columns(points.reshape(-1, self.dimension)):
            if isinstance(group, _Linked):
                linked = group.uniforms(columns)
                columns[:] = np.column_stack([own.quantiles(p) for own, p in zip(group.marginals, linked.T)])
            elif isinstance(group, _Normals):
                columns[:] = group.from_uniform(columns)
            elif group.form.native is None:
                columns[:, 0] = group.quantiles(columns[:, 0])
        return points


def _group(item: Any, place: int) -> _Marginal | _Normals | _Linked:
    if isinstance(item, Copula):
        return _Linked(item, place)
    if type(item).__name__ == "multivariate_normal_frozen":
        return _Normals(np.asarray(item.mean, np.float64), np.asarray(item.cov, np.float64))
    return _Marginal(item, place)


def distribution_of_columns(distributions: Any, dimension: int) -> Distribution:
    """For `Engine.sample`: one distribution for all the columns, or inputs that take every column."""
    items = list(distributions) if isinstance(distributions, (Sequence, np.ndarray)) else [distributions]
    if len(items) == dimension and all(item is items[0] for item in items) and quantile_of(items[0]) is not None:
        items = items[:1]
    distribution = Distribution(items)
    if distribution.dimension not in (1, dimension):
        raise ValueError(
            f"there are {distribution.dimension} distributions: give one, or one for each of {dimension} columns"
        )
    return distribution
