"""The crate's journal, and the names by which its columns remember the shape and the type of the outputs."""

from __future__ import annotations

import contextlib
import math
import os
import re
import sys
import weakref
from collections.abc import Iterator
from typing import Any

import numpy as np

from . import _native
from ._inputs import Distribution
from ._sources import FilePath

# Values of these types are rounded more coarsely than the crate can tell by their digits.
_COARSE_TYPES = ("float16", "complex64")
_NAME = re.compile(r"y(?P<place>\d+(?:_\d+)*)?(?P<part>_re|_im)?(?:_(?P<type>float16|complex64))?")

_open_journals: weakref.WeakSet[_native.Journal] = weakref.WeakSet()


def _close_all() -> None:
    """A forked worker would otherwise hold the file's lock for as long as it lives."""
    for journal in _open_journals:
        journal.close()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_close_all)


@contextlib.contextmanager
def opened(path: FilePath | None, distribution: Distribution, seed: int) -> Iterator[_native.Journal | None]:
    """It says on standard error what is reused."""
    if path is None:
        yield None
        return
    journal = _native.Journal(path, distribution.dimension, distribution.identity(), seed)
    _open_journals.add(journal)
    with contextlib.closing(journal):
        try:
            yield journal
        finally:
            print(journal.finish(), end="", file=sys.stderr)


def names_of(shape: tuple[int, ...], dtype: np.dtype[Any]) -> list[str]:
    """Such as y, or y0 and y1, or y0_1_re."""
    parts = ["_re", "_im"] if dtype.kind == "c" else [""]
    ending = f"_{dtype.name}" if dtype.name in _COARSE_TYPES else ""
    return [f"y{'_'.join(map(str, place))}{part}{ending}" for place in np.ndindex(shape) for part in parts]


def shape_and_type(names: list[str]) -> tuple[tuple[int, ...], np.dtype[Any]]:
    """Undoes `names_of`. Columns that were renamed are real outputs in a row."""
    if last := _NAME.fullmatch(names[-1]):
        shape = tuple(int(index) + 1 for index in last["place"].split("_")) if last["place"] else ()
        if math.prod(shape) * (2 if last["part"] else 1) == len(names):
            return shape, np.dtype(last["type"] or (np.complex128 if last["part"] else np.float64))
    return (len(names),) if len(names) > 1 else (), np.dtype(np.float64)
