import copy
import pickle

import numpy as np
import pytest
from scipy import integrate, stats
from scipy.stats import qmc

import prenet


def test_an_integer_seed_gives_the_crates_points(native_points):
    for d, table in [(3, None), (40, None), (5, "sobol")]:
        engine = prenet.Engine(d, rng=np.uint64(2**64 - 1), replicate=2, table=table)
        flags = [table or "--scramble=shift", "--dim", d, "--seed", 2**64 - 1, "--replicate", 2, "--log2n", 18]
        expected = native_points(*flags).reshape(-1, d)
        drawn = [engine.random(), engine.random(0), engine.random(2**17 - 1, workers=3), engine.random_base2(17)]
        np.testing.assert_array_equal(np.concatenate(drawn), expected)
        np.testing.assert_array_equal(engine.reset().fast_forward(9).random(3), expected[9:12])
        np.testing.assert_allclose(engine.reset().random(99, dtype="float32"), expected[:99], rtol=0, atol=2**-24)
        for options, accuracy in [({"exact": True}, 1e-14), ({}, 1e-9), ({"dtype": np.float32}, 1e-6)]:
            normals = engine.reset().normal(999, **options)
            np.testing.assert_allclose(normals, stats.norm.ppf(expected[:999]), rtol=0, atol=accuracy)


def test_files_of_nets_and_lattices(command, native_points, tmp_path):
    command("export", "sobol", "--dim", 4, "--log2n", 8, "--interlace", 2, "-o", tmp_path / "net.txt")
    command("search", "--construction", "lattice", "--dim", 4, "--log2n", 8, "-o", tmp_path / "lattice.txt")
    for path in tmp_path.iterdir():
        engine = prenet.Engine(3, seed=7, table=path)
        expected = native_points(path, "--dim", 3, "--seed", 7, "--log2n", 8)
        path.unlink()
        np.testing.assert_array_equal(pickle.loads(pickle.dumps(engine)).random(256).ravel(), expected)
        with pytest.raises(ValueError, match="from 0 to 256"):
            engine.random(257)


def test_any_rng_can_be_reset_copied_and_pickled():
    firsts = set()
    for rng in [None, None, np.random.default_rng(1), np.random.RandomState(1), np.random.SeedSequence(2)]:
        engine = prenet.Engine(2, rng=rng)
        first = engine.random(5)
        twins = [pickle.loads(pickle.dumps(engine)), copy.deepcopy(engine), engine]
        assert len({twin.random(4).tobytes() for twin in twins}) == 1
        np.testing.assert_array_equal(engine.reset().random(5), first)
        firsts.add(first.tobytes())
    assert len(firsts) == 5


def test_it_drops_into_scipy():
    engine = prenet.Engine(2, rng=7)
    assert isinstance(engine, qmc.QMCEngine)
    result = integrate.qmc_quad(lambda x: np.exp(x[0] * x[1]), [0, 0], [1, 1], qrng=engine)
    assert 0 < result.standard_error < 1e-7 and abs(result.integral - 1.317902151454404) < 5 * result.standard_error
    covariance = [[1, 0.5], [0.5, 2]]
    normals = qmc.MultivariateNormalQMC([1, 2], covariance, engine=prenet.Engine(2, rng=7)).random(2**14)
    np.testing.assert_allclose(np.cov(normals.T), covariance, atol=3e-3)
    np.testing.assert_allclose(qmc.scale(engine.reset().random(256), [0, 10], [2, 20]).mean(0), [1, 15], atol=1e-3)
    assert np.bincount(engine.reset().integers(4, n=64)[:, 0]).tolist() == [16] * 4


def test_out_is_filled_in_place_or_left_alone():
    engine, out = prenet.Engine(2, rng=7), np.zeros((4, 2), np.float32)
    assert engine.random(out=out) is out and out.all() and engine.num_generated == 4
    frozen = np.zeros((4, 2))
    frozen.flags.writeable = False
    for bad in [np.zeros((4, 3)), np.zeros((8, 2))[::2], frozen, np.zeros((4, 2), int)]:
        with pytest.raises((ValueError, TypeError)):
            engine.random(out=bad)
        assert not bad.any() and engine.num_generated == 4


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: prenet.Engine(0), ValueError, "1..=1024"),
        (lambda: prenet.Engine(2.5), TypeError, "whole number"),
        (lambda: prenet.Engine(2, rng=-1), ValueError, "the seed is -1"),
        (lambda: prenet.Engine(2, rng=1, seed=1), TypeError, "not both"),
        (lambda: prenet.Engine(2, table="halton"), FileNotFoundError, "tuned"),
        (lambda: prenet.Engine(2, table="fixed"), ValueError, "log2_points"),
        (lambda: prenet.Engine(2).random(-1), ValueError, "is -1"),
        (lambda: prenet.Engine(2).fast_forward(2**32).random(1), ValueError, "from 0 to 0"),
        (lambda: prenet.Engine(2).fast_forward(1).random_base2(2), ValueError, "no power of two"),
    ],
)
def test_bad_arguments(call, error, words):
    with pytest.raises(error, match=words):
        call()
