import numpy as np
from numpy.typing import NDArray
from scipy import stats

import prenet


def overshoot(x: NDArray[np.float64]) -> NDArray[np.float64]:
    """How far a spring's deflection passes 20 mm."""
    load, stiffness, length = x.T
    return np.asarray(np.maximum(load * length / stiffness - 20, 0))


inputs = [stats.gumbel_r(500, 60), stats.lognorm(0.08, scale=30), stats.norm(1, 0.02)]
plan = prenet.fit(overshoot, inputs, log2_points=10, budget=2**18, seed=1)
print(plan.report)
print("without the plan:", prenet.integrate(overshoot, inputs, log2_points=10, seed=7))
print("with the plan:", prenet.integrate(overshoot, plan, seed=7))
plan.save("spring.json")
plan.save("spring.h")
