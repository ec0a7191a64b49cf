import pickle

import numpy as np
import pytest
from scipy.stats import qmc

import prenet


def test_searches_are_the_command_lines(command, tmp_path):
    lattice = prenet.search(5, points=1021, construction="lattice", weights=0.5 ** np.arange(5), method="fast-cbc")
    assert lattice.merit == pytest.approx(0.00493656199851641, rel=1e-12)
    assert prenet.merit(lattice, weights=[1, 0.5, 0.25, 0.125, 0.0625]) == lattice.merit
    net = prenet.search(3, log2_points=(6, 8), weights="decay:1", seed=4)
    command("search", "--dim", 3, "--log2n", "6..8", "--weights", "decay:1", "--seed", 4, "-o", tmp_path / "b.txt")
    assert prenet.Engine(3, rng=1, table=net).random(256).tolist() == (
        prenet.Engine(3, rng=1, table=tmp_path / "b.txt").random(256).tolist()
    )
    for found in (lattice, net):
        found.save(tmp_path / "a.txt")
        assert prenet.load(tmp_path / "a.txt") == found == pickle.loads(pickle.dumps(found))


def test_figures():
    sobol = prenet.table("sobol", 15)
    assert prenet.merit(sobol, "t", log2_points=12, orders=[2, 3]) == 8
    assert prenet.merit(sobol, "p2", log2_points=15, weights=0.7) == pytest.approx(15.2705, rel=1e-5)
    # In one dimension, at smoothness 1, it is the L2 star discrepancy.
    points = prenet.Engine(1, rng=7).random(10)
    assert prenet.discrepancy(points, alpha=1) == pytest.approx(qmc.discrepancy(points, method="L2-star") ** 2)


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"construction": "lattice", "points": 1000, "method": "fast-cbc"}, ValueError, "choose among"),
        ({"construction": "halton", "points": 8}, ValueError, "polynomial"),
        ({"construction": "explicit", "log2_points": 9, "method": "exhaustive"}, ValueError, "random-cbc"),
        ({"log2_points": 5, "wieghts": 1}, TypeError, "no setting"),
        ({"log2_points": 5, "weights": 0}, ValueError, "all 0"),
        ({}, TypeError, "size"),
    ],
)
def test_bad_searches(options, error, words):
    with pytest.raises(error, match=words):
        prenet.search(4, **options)
