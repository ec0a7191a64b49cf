"""Nets, lattices and plans, and their files."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from . import _native
from ._common import Array, Seed, seed_of, snake_case, whole, whole_or_none, wide

FilePath = str | os.PathLike[str]
_BY_ENDING = {".json": "json", ".rs": "rust", ".h": "c", ".c": "c", ".dnet": "dnet"}


class _Source:
    _FORMAT = "json"

    def __init__(self, native: _native.Source) -> None:
        self._native = native

    @property
    def dimension(self) -> int:
        """The number of coordinates."""
        return self._native.dimension

    @property
    def points(self) -> int:
        """The number of points. For a plan, those that it was fitted for; it goes on to 2**32."""
        return self._native.points

    def save(self, path: FilePath, format: str | None = None) -> None:
        """Writes a file, whole or not at all.

        The ending chooses the format: .json, .rs for Rust, .h for C, and otherwise the usual one for this kind.
        `format` takes the names of `prenet export --format`. A C header's names start with the file's.
        """
        file = Path(path)
        format = format or _BY_ENDING.get(file.suffix.lower(), self._FORMAT)
        _native.save_text(file, self._native.text(format, file.stem))

    def to_rust(self) -> str:
        """Rust source with a static, for a `no_std` program."""
        return self._native.text("rust", "")

    def to_c(self, name: str) -> str:
        """A C99 header that draws the same points from the same seed. Its names start with `name`."""
        return self._native.text("c", name)

    def _identity(self) -> tuple[Any, ...]:
        return (self._native.text("json", ""),)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Source) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def __repr__(self) -> str:
        return f"<prenet.{type(self).__name__} of {self.points} points in {self.dimension} dimensions>"


class Net(_Source):
    """A digital net in base 2, from `table`, `load` or `search`."""

    _FORMAT = "dnet"
    merit: float | None = None
    """The figure that `search` reached, if it made this."""

    def __getstate__(self) -> tuple[str, float | None]:
        return self._native.text("json", ""), self.merit

    def __setstate__(self, state: tuple[str, float | None]) -> None:
        self._native, self.merit = _native.Source.net(state[0]), state[1]


class Lattice(_Source):
    """A rank-1 lattice: point i is i * vector / points modulo 1.

    If `points` is a power of a prime p, the first p, p**2, ... points are lattices too. `tent` folds each
    shifted coordinate x to 1 - |2x - 1|, which suits a smooth integrand that is not periodic.

    >>> Lattice([1, 374, 156], 1021, tent=True).dimension
    3
    """

    _FORMAT = "lattice"
    merit: float | None = None
    """The figure that `search` reached, if it made this."""

    def __init__(self, vector: Iterable[int], points: int, *, tent: bool = False) -> None:
        generators = [whole("a generator", generator) for generator in vector]
        super().__init__(_native.Source.lattice(generators, wide("points", points), tent))
        self._tent = tent

    @property
    def vector(self) -> list[int]:
        """The generating vector."""
        return self._native.vector

    def tent(self) -> Lattice:
        """The same lattice under the tent map."""
        return Lattice(self.vector, self.points, tent=True)

    def _identity(self) -> tuple[Any, ...]:
        return tuple(self.vector), self.points, self._tent

    def __getstate__(self) -> tuple[Any, ...]:
        return self.vector, self.points, self._tent, self.merit

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self._native, self._tent, self.merit = _native.Source.lattice(*state[:3]), state[2], state[3]


@dataclass(frozen=True)
class Report:
    """What a fit found. `print` it for a few lines, or `plot` it."""

    verdict: str
    """gained; searched, for a net whose gain was not measured; or no_gain, disagreed or constant, for the plain plan."""
    gains: list[float]
    """For each output, the variance of the plain plan over this one's, on shifts that took no part in the fit."""
    uncertainties: list[float]
    """Each true gain is within this factor, at about 95%."""
    measured_log2_points: int
    """The size of those measurements: the plan's own, unless the budget was too small for that."""
    evaluations: int
    payback_runs: float | None
    """The runs of 32 replicates after which the evaluations saved repay the fit."""
    importance: list[float]
    """Each input's share of the model's change."""
    noisy: bool
    """Whether the model gave two values at one point."""
    _text: str = field(repr=False)
    _svg: str = field(repr=False)
    several_regions: bool = False
    """Whether an event was found in more than one region, which costs accuracy."""
    limits: Sequence[tuple[float, float]] = ()
    """The least and the greatest value of each input, as standard normals of the same probability, if it has any."""
    probability_left_out: float = 0.0
    """That an input lies past its limit."""
    allowances: Sequence[float] = ()
    """For each output, what the plan may leave out of the integral. Its intervals allow for that."""

    def plot(self, path: FilePath) -> None:
        """Draws the inputs' importance and the error against the points, as SVG. A notebook shows it by itself."""
        save_plot(path, self._svg)

    def _repr_svg_(self) -> str:
        return self._svg

    def __str__(self) -> str:
        return self._text


class Plan(_Source):
    """A way to sample one model's inputs, from `fit` or `load`. Hand it to `integrate`, or `save` it."""

    report: Report | None = None
    """What the fit found. A plan's file does not hold it."""

    @staticmethod
    def load(path: FilePath) -> Plan:
        """Reads a plan's JSON file, and refuses any other."""
        plan = load(path)
        if not isinstance(plan, Plan):
            raise ValueError(f"{os.fspath(path)} holds a {plan._native.kind} and no plan: use prenet.load")  # noqa: TRY004
        return plan

    @property
    def offsets(self) -> list[float]:
        """For each output, what to take from a value before weighting it, and to add back after."""
        return self._native.offsets

    def sample(
        self, n: int | None = None, *, seed: Seed = 0, replicate: int = 0, start: int = 0
    ) -> tuple[Array, Array]:
        """`n` points in the model's inputs, by default the plan's own number, and their weights.

        The mean of `offset + (f(points) - offset) * weights` is an unbiased estimate for any `f`.
        """
        start = whole("start", start)
        n = whole("n", self.points if n is None else n, 0, 2**32 - start)
        points, weights = np.empty((n, self.dimension)), np.empty(n)
        self._native.sample(points, weights, (seed_of(seed), wide("replicate", replicate)), start)
        return points, weights

    def __getstate__(self) -> tuple[str, Report | None]:
        return self._native.text("json", ""), self.report

    def __setstate__(self, state: tuple[str, Report | None]) -> None:
        self._native, self.report = _native.Source.plan(state[0]), state[1]


def fitted_plan(native: _native.Source, report: dict[str, Any]) -> Plan:
    plan = Plan(native)
    plan.report = Report(verdict=snake_case(report.pop("verdict")), **report)
    return plan


def net_or_lattice(native: _native.Source) -> Net | Lattice:
    if native.kind == "net":
        return Net(native)
    lattice = Lattice(native.vector, native.points)
    lattice._native = native
    return lattice


def load(path: FilePath, *, points: int | None = None) -> Net | Lattice | Plan:
    """Reads a net, a lattice or a plan, in any format that the `prenet` command recognizes.

    `points` is the size of a lattice whose file lists only its generators.
    """
    # Python's own error has the class that a caller expects, such as FileNotFoundError.
    os.stat(path)
    native = _native.Source.open(path, whole_or_none("points", points, 1, 2**32))
    return Plan(native) if native.kind == "plan" else net_or_lattice(native)


def table(name: str, d: int, log2_points: int | None = None) -> Net:
    """The first `d` coordinates of a shipped table: tuned, sequence, sobol, or fixed, which needs its size.

    >>> table("fixed", 6, 12)
    <prenet.Net of 4096 points in 6 dimensions>
    """
    return Net(_native.Source.table(name, whole("d", d), whole_or_none("log2_points", log2_points)))


def save_plot(path: FilePath, svg: str) -> None:
    if Path(path).suffix.lower() not in (".svg", ""):
        raise ValueError(f"the file is {os.fspath(path)!r}, and the plot is SVG: end it in .svg")
    _native.save_text(path, svg)
