"""An estimate as the caller gets it."""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from . import _native
from ._common import Array, snake_case
from ._model import Model
from ._sources import Plan


class AccuracyWarning(UserWarning):
    """An error bar cannot be trusted, a tolerance was not met, or rounding hides a figure."""


@dataclass(frozen=True)
class Estimate:
    """An integral, with its error bar."""

    mean: float
    """It is complex if the values are, and the half width is then the radius of a disc."""
    standard_error: float
    half_width: float
    """Of the confidence interval."""
    replicates: int
    points: int
    """In each replicate. One net that `expectation` has grown counts as one replicate."""
    status: str
    """complete; or why a tolerance was not met: budget_spent, rounding_limit, no_variation or stopped."""
    warning: str | None
    """A reason not to trust the interval, and what to do."""
    _text: str = field(repr=False)
    pilot_evaluations: int = 0
    """Those that `expectation` spent on trials of other points."""
    fit_evaluations: int = 0
    """Those that it spent on probes, and on fitting a plan."""
    needed_evaluations: int | None = None
    """If it found the tolerance out of reach of the budget, about how many that would take."""
    plan: Plan | None = field(default=None, repr=False, compare=False)
    """The plan that it fitted and used, if it did. Pass it in place of the inputs in later runs."""
    polynomial_terms: int = 0
    """The number of terms of the polynomial that it took as a control variate, or 0 if it took none."""
    replicate_means: Array | None = field(default=None, repr=False, compare=False)
    """From `integrate`, the mean of each replicate."""
    check_evaluations: int = field(default=0, compare=False)
    """The few on top of `evaluations` that checked the function against its journal, and for noise that repeats."""

    @property
    def interval(self) -> tuple[float, float]:
        """The confidence interval."""
        return self.mean - self.half_width, self.mean + self.half_width

    @property
    def evaluations(self) -> int:
        """The points that the function was evaluated at: the replicates', and those of any pilot or fit."""
        return self.replicates * self.points + self.pilot_evaluations + self.fit_evaluations

    def __float__(self) -> float:
        return self.mean

    def __str__(self) -> str:
        return self._text


def results(fields: list[dict[str, Any]], model: Model, atol: float | None, rtol: float | None) -> Any:
    """The crate's estimates of the model's real outputs, in the shape and type of its values. It warns of doubts."""
    estimates = [replace(_estimate(own), check_evaluations=model.checks) for own in fields]
    if model.noise_repeats:
        estimates = [_retold(replace(estimate, warning=_native.REPEATED_NOISE)) for estimate in estimates]
    if model.turn is not None:
        estimates = [_joined(*parts) for parts in zip(estimates[::2], estimates[1::2], model.turn.tolist())]
    # The crate itself allows for float32, which it can tell by the values' digits.
    if model.dtype in (np.float16, np.complex64):
        estimates = [_rounded(estimate, float(np.finfo(model.dtype).eps), atol, rtol) for estimate in estimates]
    _warn_of_doubts(estimates, "" if model.error is None else f". The function raised {model.error!r}", stacklevel=3)
    return _in_shape(estimates, model.shape or ())


def shaped(fields: list[dict[str, Any]], shape: tuple[int, ...], stacklevel: int) -> Any:
    """The crate's estimates in the shape of a point's values. It warns of doubts."""
    estimates = [_estimate(own) for own in fields]
    _warn_of_doubts(estimates, "", stacklevel)
    return _in_shape(estimates, shape)


def _estimate(fields: dict[str, Any]) -> Estimate:
    named: dict[str, Any] = {**fields, "status": snake_case(fields["status"])}
    return Estimate(**named)


def _warn_of_doubts(estimates: list[Estimate], cause: str, stacklevel: int) -> None:
    if doubtful := [estimate for estimate in estimates if estimate.warning or estimate.status != "complete"]:
        warnings.warn(f"{doubtful[0]}{cause}", AccuracyWarning, stacklevel=stacklevel + 1)


def _in_shape(estimates: list[Estimate], shape: tuple[int, ...]) -> Any:
    if not shape:
        return estimates[0]
    return estimates if len(shape) == 1 else np.array(estimates, object).reshape(shape)


def _joined(real: Estimate, imaginary: Estimate, turn: complex) -> Estimate:
    """The estimate of a complex value from those of the parts of its product with `turn`."""
    varying = [part for part in (real, imaginary) if part.standard_error > 0] or [real]
    worst = max(varying, key=lambda part: (part.status != "complete", part.warning is not None))
    mean: Any = complex(real.mean, imaginary.mean) / turn
    standard_error = math.hypot(real.standard_error, imaginary.standard_error) / abs(turn)
    half_width = math.hypot(real.half_width, imaginary.half_width) / abs(turn)
    joined = replace(worst, mean=mean, standard_error=standard_error, half_width=half_width)
    if real.replicate_means is not None and imaginary.replicate_means is not None:
        means: Any = (real.replicate_means + 1j * imaginary.replicate_means) / turn
        joined = replace(joined, replicate_means=means)
    return _retold(joined)


def _rounded(estimate: Estimate, epsilon: float, atol: float | None, rtol: float | None) -> Estimate:
    """With an allowance for values that were rounded to this relative precision."""
    half_width = estimate.half_width + epsilon * abs(estimate.mean)
    tolerance = max(atol or 0, (rtol or 0) * abs(estimate.mean))
    is_missed = estimate.status == "complete" and 0 < tolerance < half_width
    return _retold(replace(estimate, half_width=half_width, status="rounding_limit" if is_missed else estimate.status))


def _retold(estimate: Estimate) -> Estimate:
    """With a text that fits its new numbers."""
    notes = [note for note in (estimate.status.replace("_", " "), estimate.warning) if note not in ("complete", None)]
    text = f"{estimate.mean:.12g} ± {estimate.half_width:.1e}" + "".join(f" ({note})" for note in notes)
    return replace(estimate, _text=text)
