"""The evaluations and the time that a relative tolerance takes on UQTestFuns' functions, over those of QMCPy.

A function counts at a tolerance if CubQMCNetG meets that within 2^19 evaluations, and a long run knows its mean ten
times as well. With --quick it takes every eighth function.
"""

import sys
import time
import warnings
from collections import defaultdict

import numpy as np
import qmcpy
from scipy.stats import gmean

import prenet
from models import Model, models

SEEDS = range(4)


def by_qmcpy(model: Model, rtol: float) -> tuple[int, float] | None:
    """Its evaluations and seconds, if it meets the tolerance."""
    start = time.perf_counter()
    integrand = qmcpy.CustomFun(qmcpy.Uniform(qmcpy.DigitalNetB2(len(model.inputs), seed=1)), model.on_cube)
    _, data = qmcpy.CubQMCNetG(integrand, abs_tol=0, rel_tol=rtol, n_limit=2**19).integrate()
    return (int(data.n_total), time.perf_counter() - start) if np.all(data.comb_flags) else None


def main() -> None:
    warnings.simplefilter("ignore")
    rows = defaultdict(list)
    for model in list(models())[:: 8 if "--quick" in sys.argv else 1]:
        known = prenet.integrate(model.function, model.inputs, log2_points=17, replicates=8, seed=99, batch=2**14)
        for rtol in 10.0 ** -np.arange(2, 7):
            tolerance = rtol * abs(known.mean)
            peer = by_qmcpy(model, rtol) if 10 * known.standard_error <= tolerance else None
            if peer is None:
                break
            for seed in SEEDS:
                start = time.perf_counter()
                own = prenet.expectation(model.function, model.inputs, rtol=rtol, seed=seed, batch=2**13)
                seconds, error = time.perf_counter() - start, abs(own.mean - known.mean)
                covers = error <= np.hypot(own.half_width, known.half_width)
                rows[rtol].append((own.evaluations / peer[0], seconds / peer[1], error <= tolerance, covers))
    print("| tolerance | functions | evaluations | time | within the tolerance | interval holds the mean |")
    print("|---|---|---|---|---|---|")
    for rtol, runs in rows.items():
        evaluations, times, within, covered = np.array(runs).T
        ratios = f"{gmean(evaluations):.2f} | {gmean(times):.2f}"
        print(f"| {rtol:.0e} | {len(runs) // len(SEEDS)} | {ratios} | {within.mean():.1%} | {covered.mean():.1%} |")


if __name__ == "__main__":
    main()
