"""What `expectation` costs, on UQTestFuns' functions and on the held-out models.

The first table has its evaluations and time to a relative tolerance, over QMCPy's. A function counts at a tolerance if
CubQMCNetG meets that within 2^19 evaluations, and a long run knows its mean ten times as well. The second has its
error for a budget, over that of one scrambled Sobol' net. With --quick it takes every eighth function.
"""

import functools
import sys
import time
import warnings
from collections import defaultdict

import numpy as np
import qmcpy
from scipy.stats import gmean, qmc

import held_out
import prenet
from models import Model, models

SEEDS_FOR_TOLERANCE = range(4)
SEEDS_FOR_BUDGET = range(12)
BUDGETS = (128, 1024, 8192)


@functools.cache
def known_mean(model: Model) -> prenet.Estimate:
    estimate: prenet.Estimate
    estimate = prenet.integrate(model.function, model.inputs, log2_points=17, replicates=8, seed=99, batch=2**14)
    return estimate


def covers(model: Model, estimate: prenet.Estimate) -> bool:
    known = known_mean(model)
    return bool(abs(estimate.mean - known.mean) <= np.hypot(estimate.half_width, known.half_width))


def by_qmcpy(model: Model, rtol: float) -> tuple[int, float] | None:
    """Its evaluations and seconds, if it meets the tolerance."""
    start = time.perf_counter()
    integrand = qmcpy.CustomFun(qmcpy.Uniform(qmcpy.DigitalNetB2(len(model.inputs), seed=1)), model.on_cube)
    _, data = qmcpy.CubQMCNetG(integrand, abs_tol=0, rel_tol=rtol, n_limit=2**19).integrate()
    return (int(data.n_total), time.perf_counter() - start) if np.all(data.comb_flags) else None


def print_tolerances(name: str, chosen: list[Model]) -> None:
    rows = defaultdict(list)
    for model in chosen:
        known = known_mean(model)
        for rtol in 10.0 ** -np.arange(2, 7):
            tolerance = rtol * abs(known.mean)
            peer = by_qmcpy(model, rtol) if 10 * known.standard_error <= tolerance else None
            if peer is None:
                break
            for seed in SEEDS_FOR_TOLERANCE:
                start = time.perf_counter()
                own = prenet.expectation(model.function, model.inputs, rtol=rtol, seed=seed, batch=2**13)
                seconds, is_within = time.perf_counter() - start, abs(own.mean - known.mean) <= tolerance
                rows[rtol].append((own.evaluations / peer[0], seconds / peer[1], is_within, covers(model, own)))
    for rtol, runs in rows.items():
        evaluations, times, within, covered = np.array(runs).T
        ratios = f"{len(runs) // len(SEEDS_FOR_TOLERANCE)} | {gmean(evaluations):.2f} | {gmean(times):.1f}"
        print(f"| {name} | {rtol:.0e} | {ratios} | {within.mean():.1%} | {covered.mean():.1%} |")


def error_of(model: Model, means: list[float]) -> float:
    """The root mean square, or the least error that the long run can show."""
    known = known_mean(model)
    least = max(known.half_width / 2, 1e-7 * abs(known.mean))
    return max(least, float(np.sqrt(np.mean((np.array(means) - known.mean) ** 2))))


def print_budgets(name: str, chosen: list[Model]) -> None:
    for budget in BUDGETS:
        rows = []
        for model in chosen:
            nets = (qmc.Sobol(len(model.inputs), rng=seed).random(budget) for seed in SEEDS_FOR_BUDGET)
            peer = error_of(model, [model.on_cube(net).mean() for net in nets])
            if peer <= 3 * error_of(model, [known_mean(model).mean]):
                continue
            run = functools.partial(prenet.expectation, model.function, model.inputs, budget=budget)
            fitted, plain = ([run(seed=seed, fit=fit) for seed in SEEDS_FOR_BUDGET] for fit in (True, False))
            ratios = [error_of(model, [own.mean for own in runs]) / peer for runs in (fitted, plain)]
            rows.append((*ratios, np.mean([covers(model, own) for own in fitted])))
        if rows:
            with_fit, without, covered = np.array(rows).T
            errors = f"{np.median(with_fit):.2f} | {np.median(without):.2f}"
            print(f"| {name} | {budget} | {len(rows)} | {errors} | {covered.mean():.1%} |")


def main() -> None:
    warnings.simplefilter("ignore")
    step = 8 if "--quick" in sys.argv else 1
    sets = {"UQTestFuns": list(models()), "held out, smooth": held_out.SMOOTH, "held out, mixed": held_out.MIXED}
    print("| models | tolerance | number | evaluations | time | within the tolerance | interval holds the mean |")
    print("|---|---|---|---|---|---|---|")
    for name, chosen in sets.items():
        print_tolerances(name, chosen[::step])
    print("\n| models | budget | number | error | with no fit | interval holds the mean |\n|---|---|---|---|---|---|")
    for name, chosen in sets.items():
        print_budgets(name, chosen[::step])


if __name__ == "__main__":
    main()
