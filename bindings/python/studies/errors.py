"""Draws error against evaluations for prenet and five peers, on two of UQTestFuns' functions.

Usage: errors.py FILE.svg [--quick]. The peers that give no interval are dashed.
"""

import itertools
import math
import sys
import warnings
from collections.abc import Callable
from dataclasses import dataclass

import matplotlib.pyplot as plt
import numpy as np
import qmcpy
from numpy.polynomial import hermite_e, legendre
from scipy import integrate
from scipy.stats import norm, qmc

import prenet
from models import Model, models

SHOWN = {"OTLCircuit": "A circuit: 6 uniform inputs", "DampedOscillator": "An oscillator: 7 lognormal inputs"}
# The estimates of qmc_quad, by its default.
ESTIMATES = 8
# A polynomial chaos expansion has at least so many points a term, as is usual. Past the second number it is too slow.
POINTS_A_TERM = 2
MOST_FOR_CHAOS = 2**12


def by_prenet(model: Model, evaluations: int, seed: int) -> float:
    return float(prenet.expectation(model.function, model.inputs, budget=evaluations, seed=seed, batch=2**14).mean)


def by_qmcpy(model: Model, evaluations: int, seed: int) -> float:
    """CubQMCNetG, which takes its interval from one net, run until its budget ends."""
    measure = qmcpy.Uniform(qmcpy.DigitalNetB2(len(model.inputs), seed=seed))
    rule = qmcpy.CubQMCNetG(qmcpy.CustomFun(measure, model.on_cube), abs_tol=1e-300, n_limit=evaluations)
    return float(rule.integrate()[0])


def by_scipy(model: Model, evaluations: int, seed: int) -> float:
    dimension = len(model.inputs)
    result = integrate.qmc_quad(
        lambda x: model.on_cube(x.T),
        np.zeros(dimension),
        np.ones(dimension),
        n_estimates=ESTIMATES,
        n_points=evaluations // ESTIMATES,
        qrng=qmc.Sobol(dimension, rng=seed),
    )
    return float(result.integral)


def by_monte_carlo(model: Model, evaluations: int, seed: int) -> float:
    return float(model.on_cube(np.random.default_rng(seed).random((evaluations, len(model.inputs)))).mean())


def by_one_net(model: Model, evaluations: int, seed: int) -> float:
    return float(model.on_cube(qmc.Sobol(len(model.inputs), rng=seed).random(evaluations)).mean())


def by_chaos(model: Model, evaluations: int, seed: int) -> float:
    """The constant of a least-squares fit on a Sobol' net, with all terms up to the highest degree that it allows."""
    dimension = len(model.inputs)
    uniforms = qmc.Sobol(dimension, rng=seed).random(evaluations).clip(1e-15, 1 - 1e-15)
    degrees = range(1, evaluations)
    degree = next(own for own in degrees if POINTS_A_TERM * math.comb(dimension + own + 1, dimension) > evaluations)
    if model.is_bounded:
        factors = legendre.legvander(2 * uniforms - 1, degree)
    else:
        lengths = np.sqrt([math.factorial(own) for own in range(degree + 1)])
        factors = hermite_e.hermevander(norm.ppf(uniforms), degree) / lengths
    # Each choice of `degree` inputs, or of none in some places, is one term. The constant comes first.
    choices = itertools.combinations_with_replacement(range(dimension + 1), degree)
    powers = [np.bincount(choice, minlength=dimension + 1)[1:] for choice in choices]
    terms = np.column_stack([factors[:, np.arange(dimension), own].prod(axis=1) for own in powers])
    return float(np.linalg.lstsq(terms, model.on_cube(uniforms))[0][0])


@dataclass
class Method:
    name: str
    estimate: Callable[[Model, int, int], float]
    colour: str
    style: str = ".-"
    least: int = 0
    most: float = math.inf


METHODS = [
    Method("Monte Carlo", by_monte_carlo, "#777777"),
    Method("SciPy's qmc_quad", by_scipy, "#e69f00"),
    Method("QMCPy's CubQMCNetG", by_qmcpy, "#009e73", least=2**10),
    Method("one scrambled Sobol' net", by_one_net, "#d55e00", ".--"),
    Method("regression polynomial chaos", by_chaos, "#cc79a7", ".--", most=MOST_FOR_CHAOS),
    Method("prenet", by_prenet, "#0060b0"),
]


def main() -> None:
    warnings.simplefilter("ignore")
    sizes, seeds = (2 ** np.arange(7, 11), range(2)) if "--quick" in sys.argv else (2 ** np.arange(7, 18), range(16))
    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "prenet"})
    figure, panels = plt.subplots(1, len(SHOWN), figsize=(9, 4), layout="constrained")
    for panel, model in zip(
        panels, sorted((own for own in models() if own.name in SHOWN), key=lambda own: not own.is_bounded), strict=True
    ):
        exact = prenet.expectation(model.function, model.inputs, budget=32 * int(sizes[-1]), seed=99, batch=2**14).mean
        for method in METHODS:
            own = [int(size) for size in sizes if method.least <= size <= method.most]
            means = np.array([[method.estimate(model, size, seed) for seed in seeds] for size in own])
            errors = np.sqrt(((means / exact - 1) ** 2).mean(axis=1))
            panel.loglog(own, errors, method.style, color=method.colour, label=method.name)
        panel.set(title=SHOWN[model.name], xlabel="evaluations", ylabel="relative error")
        panel.grid(alpha=0.3)
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    figure.savefig(sys.argv[1], metadata={"Date": None})


if __name__ == "__main__":
    main()
