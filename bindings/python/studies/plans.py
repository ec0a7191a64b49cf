"""What plans gain over no plan on UQTestFuns' functions, at 2^12 points and on fresh shifts.

With --quick it takes every eighth function, at the least budget. It fails if a plan loses by more than noise allows.
"""

import sys
import warnings

import numpy as np

import prenet
from models import Model, models

REPLICATES = 64
# The promise is 0.5, and a ratio of two variances from so many replicates is good to a factor of about 1.6.
LEAST_GAIN = 0.3


def gain(model: Model, budget: int) -> float:
    """1 if the two are both exact to rounding."""
    plan = prenet.fit(model.function, model.inputs, budget=budget, seed=1, batch=2**14)
    plain, planned = (
        prenet.integrate(model.function, inputs, log2_points=12, replicates=REPLICATES, seed=7, batch=2**14)
        for inputs in (model.inputs, plan)
    )
    rounding = 1e-15 * abs(plain.mean) + 1e-300
    return float((max(plain.standard_error, rounding) / max(planned.standard_error, rounding)) ** 2)


def main() -> None:
    warnings.simplefilter("ignore")
    is_quick = "--quick" in sys.argv
    chosen = list(models())[:: 8 if is_quick else 1]
    losers: list[str] = []
    print("| inputs | functions | budget | least gain | median | geometric mean | gain over 10 |")
    print("|---|---|---|---|---|---|---|")
    for kind, own in [(bounded, [it for it in chosen if it.is_bounded == bounded]) for bounded in (True, False)]:
        for log2_budget in (14,) if is_quick else (14, 16, 20):
            gains = np.array([gain(model, 2**log2_budget) for model in own])
            figures = [f"{figure:.2g}" for figure in (gains.min(), np.median(gains), np.exp(np.log(gains).mean()))]
            cells = ["uniform" if kind else "others", len(own), f"2^{log2_budget}", *figures, (gains > 10).sum()]
            print(f"| {' | '.join(map(str, cells))} |", flush=True)
            losers += [it.name for it, ratio in zip(own, gains, strict=True) if ratio < LEAST_GAIN]
    if losers:
        raise SystemExit(f"the plans for {losers} lose")


if __name__ == "__main__":
    main()
