"""Draws error against evaluations for prenet, QMCPy, SciPy's qmc_quad and Monte Carlo, on UQTestFuns' functions.

Usage: errors.py FILE.svg [--quick]. Each method gives an interval as well as its estimate.
"""

import sys
import warnings
from collections.abc import Callable

import matplotlib.pyplot as plt
import numpy as np
import qmcpy
from scipy import integrate
from scipy.stats import qmc

import prenet
from models import Model, models

SHOWN = {"OTLCircuit": "A circuit: 6 uniform inputs", "DampedOscillator": "An oscillator: 7 lognormal inputs"}
# The estimates of qmc_quad, by its default.
ESTIMATES = 8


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


METHODS: dict[str, Callable[[Model, int, int], float]] = {
    "Monte Carlo": by_monte_carlo,
    "SciPy's qmc_quad": by_scipy,
    "QMCPy's CubQMCNetG": by_qmcpy,
    "prenet": by_prenet,
}
COLOURS = ("#777777", "#e69f00", "#009e73", "#0060b0")


def main() -> None:
    warnings.simplefilter("ignore")
    sizes, seeds = (2 ** np.arange(10, 13), range(2)) if "--quick" in sys.argv else (2 ** np.arange(10, 19), range(16))
    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "prenet"})
    figure, panels = plt.subplots(1, len(SHOWN), figsize=(9, 3.5), layout="constrained")
    for panel, model in zip(
        panels, sorted((own for own in models() if own.name in SHOWN), key=lambda own: not own.is_bounded), strict=True
    ):
        exact = prenet.expectation(model.function, model.inputs, budget=32 * int(sizes[-1]), seed=99, batch=2**14).mean
        for (name, method), colour in zip(METHODS.items(), COLOURS, strict=True):
            means = np.array([[method(model, int(size), seed) for seed in seeds] for size in sizes])
            panel.loglog(sizes, np.sqrt(((means / exact - 1) ** 2).mean(axis=1)), ".-", color=colour, label=name)
        panel.set(title=SHOWN[model.name], xlabel="evaluations", ylabel="relative error")
        panel.grid(alpha=0.3)
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=len(METHODS))
    figure.savefig(sys.argv[1], metadata={"Date": None})


if __name__ == "__main__":
    main()
