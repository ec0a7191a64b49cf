import os
from collections.abc import Callable
from typing import Any, Self, final

import numpy as np
from numpy.typing import NDArray

__all__ = [
    "Ensemble",
    "Inputs",
    "Source",
    "__version__",
    "correlate",
    "discrepancy",
    "expectation",
    "fit",
    "integrate",
    "merit",
    "save_text",
    "search",
]
__version__: str

@final
class Inputs:
    @staticmethod
    def uniform(dimension: int) -> Inputs: ...
    @staticmethod
    def marginal(text: str) -> Inputs: ...
    @staticmethod
    def table(
        quantiles: Callable[[NDArray[np.float64]], NDArray[np.float64]], digits: int, tolerance: float
    ) -> Inputs: ...
    @staticmethod
    def discrete(values: list[float], weights: list[float]) -> Inputs: ...
    @staticmethod
    def correlated(mean: list[float], covariance: list[float]) -> Inputs: ...
    @staticmethod
    def copula(marginals: list[Inputs], correlation: list[float]) -> Inputs: ...
    @staticmethod
    def joined(groups: list[Inputs]) -> Inputs: ...

@final
class Ensemble:
    def __new__(cls, keys: int, draws: int, seed: tuple[int, int]) -> Self: ...
    def step(
        self,
        keys: NDArray[np.float64],
        weights: NDArray[np.float64] | None,
        parents: NDArray[np.intp],
        uniforms: NDArray[np.float64],
    ) -> None: ...

@final
class Source:
    @staticmethod
    def table(name: str | None, dimension: int, log2_points: int | None) -> Source: ...
    @staticmethod
    def open(path: str | os.PathLike[str], points: int | None) -> Source: ...
    @staticmethod
    def net(text: str) -> Source: ...
    @staticmethod
    def plan(text: str) -> Source: ...
    @staticmethod
    def lattice(vector: list[int], points: int, tent: bool) -> Source: ...
    def cut(self, dimension: int, points: int | None) -> Source: ...
    @property
    def kind(self) -> str: ...
    @property
    def dimension(self) -> int: ...
    @property
    def points(self) -> int: ...
    @property
    def vector(self) -> list[int]: ...
    @property
    def sizes(self) -> list[int]: ...
    @property
    def offsets(self) -> list[float]: ...
    def text(self, format: str, name: str) -> str: ...
    def fill(
        self, out: NDArray[np.floating[Any]], seed: tuple[int, int] | None, start: int, kind: str, workers: int
    ) -> None: ...
    def fill_inputs(
        self, out: NDArray[np.float64], seed: tuple[int, int] | None, start: int, columns: list[Inputs], workers: int
    ) -> None: ...
    def sample(
        self, points: NDArray[np.float64], weights: NDArray[np.float64], seed: tuple[int, int], start: int
    ) -> None: ...

def integrate(
    source: Source, model: Callable[[NDArray[np.float64], int], NDArray[np.float64]], settings: dict[str, Any]
) -> list[dict[str, Any]]: ...
def correlate(mean: list[float], covariance: list[float], points: NDArray[np.float64]) -> None: ...
def expectation(
    origin: Inputs | Source,
    model: Callable[[NDArray[np.float64], int], NDArray[np.float64]],
    show: Callable[[str, int], object],
    settings: dict[str, Any],
) -> tuple[list[dict[str, Any]], tuple[Source, dict[str, Any]] | None]: ...
def fit(
    inputs: Inputs,
    model: Callable[[NDArray[np.float64], int], NDArray[np.float64]],
    show: Callable[[str], object],
    settings: dict[str, Any],
) -> tuple[Source, dict[str, Any]]: ...
def search(
    show: Callable[[float], object], settings: dict[str, Any], figure: dict[str, Any], base: Source | None
) -> tuple[Source, float, bool, bool]: ...
def merit(source: Source, figure: dict[str, Any]) -> tuple[float, bool]: ...
def discrepancy(points: list[float], dimension: int, alpha: int, gamma: float) -> tuple[float, bool]: ...
def save_text(path: str | os.PathLike[str], text: str) -> None: ...
