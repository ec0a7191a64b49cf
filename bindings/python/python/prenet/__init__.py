"""Randomized quasi-Monte Carlo: fit once offline, and run anywhere with a shift alone.

`Engine` draws points for SciPy, `integrate` gives an integral with an error bar, and `fit` makes a `Plan` for
your own model. `search`, `merit` and `discrepancy` make and judge nets and lattices; `load` and `table` open them.

>>> import prenet
>>> estimate = prenet.integrate(lambda x: x.prod(axis=1), 3, log2_points=10, seed=7)
>>> round(estimate.mean, 7)
0.125
"""

from ._engine import Engine
from ._fit import fit
from ._integrate import AccuracyWarning, Estimate, integrate
from ._native import __version__
from ._offline import discrepancy, merit, search
from ._sources import Lattice, Net, Plan, Report, load, table

__all__ = [
    "AccuracyWarning",
    "Engine",
    "Estimate",
    "Lattice",
    "Net",
    "Plan",
    "Report",
    "__version__",
    "discrepancy",
    "fit",
    "integrate",
    "load",
    "merit",
    "search",
    "table",
]
