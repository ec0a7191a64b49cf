"""The filter of filter.rs by the SQMC of the package `particles`, by Nicolas Chopin and others.

Arguments: the number of particles, the number of replicates, and the observations.
It prints the variance of the log-likelihood, and the seconds that one replicate takes.
"""

import sys
import time

import numpy as np
import particles
from particles import state_space_models


def log_likelihood(observations: list[float], count: int) -> float:
    model = state_space_models.StochVol(mu=0.0, rho=0.95, sigma=0.25)
    smc = particles.SMC(fk=state_space_models.Bootstrap(ssm=model, data=observations), N=count, qmc=True)
    smc.run()
    return float(smc.logLt)


def main() -> None:
    count, replicates = int(sys.argv[1]), int(sys.argv[2])
    observations = [float(text) for text in sys.argv[3:]]
    # The first run compiles its kernels.
    log_likelihood(observations, count)
    start = time.perf_counter()
    values = [log_likelihood(observations, count) for _ in range(replicates)]
    print(np.var(values, ddof=1), (time.perf_counter() - start) / replicates)


if __name__ == "__main__":
    main()
