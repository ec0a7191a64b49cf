"""Draws random points beside a net under two shifts, for the tutorial. Usage: points.py FILE.svg"""

import sys
from typing import Any

import matplotlib.pyplot as plt
import numpy as np

import prenet

POINTS = 64
BOXES = np.linspace(0, 1, 9)

if __name__ == "__main__":
    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "prenet"})
    sets: dict[str, Any] = {"Random points": np.random.default_rng(7).random((POINTS, 2))}
    sets |= {title: prenet.Engine(2, rng=seed).random(POINTS) for title, seed in [("A net", 7), ("Another shift", 8)]}
    figure, panels = plt.subplots(1, len(sets), figsize=(9, 3.2), layout="constrained")
    for panel, (title, points) in zip(panels, sets.items(), strict=True):
        panel.scatter(*points.T, s=14, color="#0060b0")
        panel.set(title=title, xlim=(0, 1), ylim=(0, 1), xticks=BOXES, yticks=BOXES, aspect="equal")
        panel.tick_params(length=0, labelbottom=False, labelleft=False)
        panel.grid(alpha=0.4)
    figure.savefig(sys.argv[1], metadata={"Date": None})
