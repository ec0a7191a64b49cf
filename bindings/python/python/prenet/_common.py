"""Checks of arguments, and the progress bar."""

from __future__ import annotations

import operator
import re
from typing import Any, SupportsIndex, cast

import numpy as np
from numpy.typing import NDArray
from tqdm.auto import tqdm

Array = NDArray[np.float64]
Seed = int | np.integer[Any] | np.random.Generator | np.random.RandomState | np.random.SeedSequence | None


def whole(name: str, value: SupportsIndex, least: int = 0, most: int = 2**32 - 1) -> int:
    """`value` as an int. Rust would refuse one out of range with no word of which it was."""
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} is {value!r}: give a whole number") from None
    if not least <= number <= most:
        raise ValueError(f"{name} is {number}: give a whole number from {least} to {most}")
    return number


def whole_or_none(name: str, value: SupportsIndex | None, least: int = 0, most: int = 2**32 - 1) -> int | None:
    return None if value is None else whole(name, value, least, most)


def wide(name: str, value: SupportsIndex) -> int:
    return whole(name, value, 0, 2**64 - 1)


def evaluations(budget: SupportsIndex | float) -> int:
    """A budget as an int. It may be written as a float, such as 1e4."""
    if isinstance(budget, (float, np.floating)) and float(budget).is_integer():
        return wide("budget", int(budget))
    return wide("budget", cast(SupportsIndex, budget))


def tolerances(atol: float | None, rtol: float | None) -> tuple[float, float] | None:
    """The absolute tolerance and the relative one, if either is given."""
    for name, value in (("atol", atol), ("rtol", rtol)):
        if value is not None and np.ndim(cast(Any, value)) > 0:
            raise TypeError(
                f"{name} is {value!r}: give one number for all outputs. "
                "For an absolute tolerance of its own, divide each output by that, and give atol=1"
            )
    return None if atol is None and rtol is None else (atol or 0.0, rtol or 0.0)


def seed_of(seed: Seed) -> int:
    """A whole number below 2**64 as it is. Anything else that NumPy takes as a seed gives one."""
    if isinstance(seed, (int, np.integer)) and seed < 2**64:
        return wide("the seed", seed)
    if isinstance(seed, np.random.RandomState):
        return int(seed.randint(2**64, dtype=np.uint64))
    if isinstance(seed, (float, str)):
        raise TypeError(f"seed is {seed!r}: give a whole number, a Generator, or None for a fresh one")
    return int(np.random.default_rng(seed).integers(2**64, dtype=np.uint64))


def count(log2_points: SupportsIndex | None, points: SupportsIndex | None) -> int | None:
    """The number of points, from whichever of the two is given."""
    if log2_points is None:
        return whole_or_none("points", points, 1, 2**63)
    if points is not None:
        raise TypeError("give log2_points or points, not both")
    return 1 << whole("log2_points", log2_points, 0, 63)


def snake_case(variant: str) -> str:
    """NoGain becomes no_gain."""
    return re.sub(r"(?<=.)(?=[A-Z])", "_", variant).lower()


def progress_bar(progress: bool | None, **options: Any) -> tqdm[Any]:
    """By default it shows after two seconds, on a terminal or in a notebook."""
    return tqdm(disable=None if progress is None else not progress, delay=0 if progress else 2, leave=False, **options)
