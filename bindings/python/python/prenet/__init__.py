"""Randomized quasi-Monte Carlo: fit once offline, and run anywhere with a shift alone.

`expectation` gives a model's mean to a tolerance or for a budget, and `outcomes` its whole distribution. `Engine`
draws points for SciPy, `Paths` makes Brownian paths, and `Ensemble` advances Markov chains. `integrate` and `fit` are
for full control. `search`, `merit` and `discrepancy` make and judge nets and lattices; `load` and `table` open
them.

>>> import prenet
>>> estimate = prenet.expectation(lambda x: x.prod(axis=1), 3, atol=1e-7)
>>> round(estimate.mean, 6)
0.125
"""

from ._engine import Engine
from ._ensemble import Ensemble
from ._estimate import AccuracyWarning, Estimate
from ._expectation import expectation
from ._fit import fit
from ._inputs import Copula
from ._integrate import integrate
from ._native import __version__
from ._offline import discrepancy, merit, search
from ._outcomes import Outcomes, outcomes
from ._paths import Paths
from ._sources import Lattice, Net, Plan, Report, load, table

__all__ = [
    "AccuracyWarning",
    "Copula",
    "Engine",
    "Ensemble",
    "Estimate",
    "Lattice",
    "Net",
    "Outcomes",
    "Paths",
    "Plan",
    "Report",
    "__version__",
    "discrepancy",
    "expectation",
    "fit",
    "integrate",
    "load",
    "merit",
    "outcomes",
    "search",
    "table",
]
