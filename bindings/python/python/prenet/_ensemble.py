"""Many copies of a Markov chain, advanced together."""

from __future__ import annotations

from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._common import Array, Seed, seed_of, whole, wide


class Ensemble:
    """Gives each of 2**k chains its `draws` uniforms for one step, by Array-RQMC or, with weights, SQMC.

    Each chain keeps its exact law, and together they cover their states evenly. For an error bar, repeat the whole
    simulation with `replicate` from 0 to 31. An integer `seed` gives the uniforms of that seed in Rust. It can be
    pickled or copied at any step.

    >>> import numpy as np
    >>> ensemble, waits = Ensemble(draws=2, seed=7), np.zeros(4096)
    >>> for _ in range(100):
    ...     service, gap = -np.log(ensemble.step(waits)).T
    ...     waits = np.maximum(waits + 0.5 * service - gap, 0)
    >>> round(float(waits.mean()), 1)
    0.5
    """

    def __init__(self, draws: int = 1, *, seed: Seed = None, replicate: int = 0) -> None:
        self._draws = whole("draws", draws, 1, 1020)
        self._seed = (seed_of(seed), wide("replicate", replicate))
        self._steps = 0
        # The first step sets the number of keys.
        self._keys: int | None = None
        self._native: _native.Ensemble | None = None

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_native": None}

    @overload
    def step(self, keys: ArrayLike, weights: None = None) -> Array: ...
    @overload
    def step(self, keys: ArrayLike, weights: ArrayLike) -> tuple[NDArray[np.intp], Array]: ...
    def step(self, keys: ArrayLike, weights: ArrayLike | None = None) -> Array | tuple[NDArray[np.intp], Array]:
        """The uniforms of shape (n, draws) for the next step. Row i is for chain i.

        `keys` has shape (n,), or (n, k) for up to four keys: the numbers of each chain's state that its future
        depends on most. With shape (n, 0) nothing is sorted. With `weights`, the chains are first resampled, and it
        returns `parents, uniforms`: chain i is then a copy of chain `parents[i]`. After an error the ensemble is as it
        was.
        """
        if np.ma.is_masked(keys) or np.ma.is_masked(weights):
            raise ValueError("some keys or weights are masked: fill them in, as with a weight of 0 to end a chain")
        table = np.ascontiguousarray(keys, np.float64)
        if np.ndim(keys) not in (1, 2):
            raise ValueError(f"the keys have shape {np.shape(keys)}: give (n,), or (n, k) with a row for each chain")
        table = table[:, None] if table.ndim == 1 else table
        chains, count = table.shape
        if self._keys not in (None, count):
            raise ValueError(f"each chain has {count} keys, and had {self._keys}: keep to one number")
        if (lost := np.flatnonzero(np.isnan(table).any(axis=1))).size:
            raise ValueError(f"a key of chain {lost[0]} is NaN: correct its step, or give an ended chain the key -inf")
        native = self._native or _native.Ensemble(count, self._draws, self._seed)
        masses = None if weights is None else np.ascontiguousarray(weights, np.float64)
        if masses is not None and masses.shape != (chains,):
            raise ValueError(f"the weights have shape {masses.shape}: give one for each chain, as {(chains,)}")
        parents, uniforms = np.empty(chains, np.intp), np.empty((chains, self._draws))
        native.step(self._steps, table, masses, parents, uniforms)
        self._native, self._keys, self._steps = native, count, self._steps + 1
        return uniforms if masses is None else (parents, uniforms)
