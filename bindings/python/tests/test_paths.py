"""Blocks of paths, engines of any width and order, and error bars for the caller's own values."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats

import prenet

TIMES = [0.1, 0.5, 0.5, 0.6, 3.0]
COVARIANCE = np.array([[1, -0.6, 1], [-0.6, 4, -0.6], [1, -0.6, 1]])


def test_paths_have_the_exact_covariance():
    paths = prenet.Paths(TIMES, covariance=COVARIANCE, rng=7)
    loadings = paths.build(np.eye(15)).reshape(15, 15)
    np.testing.assert_allclose(loadings @ loadings.T, np.kron(np.minimum.outer(TIMES, TIMES), COVARIANCE), atol=1e-7)
    normals = prenet.Engine(15, rng=7).normal(256, exact=True)
    np.testing.assert_allclose(paths.values(256), paths.build(normals), atol=1e-8)


def test_a_path_does_not_depend_on_its_block():
    paths = prenet.Paths(np.arange(1, 601) / 600, covariance=COVARIANCE, rng=7)
    whole = paths.values(1000, workers=1)
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(paths)).values(700, first=300, workers=3), whole[..., 300:])
    out = np.empty(whole.shape, np.float32)
    assert paths.increments(out=out) is out
    np.testing.assert_allclose(out, np.diff(whole, axis=0, prepend=0), atol=1e-5)


@pytest.mark.parametrize(
    ("attempt", "words"),
    [
        (lambda: prenet.Paths([2, 1]), "sort the times"),
        (lambda: prenet.Paths([1], covariance=[[1, 2], [2, 1]]), "eigenvalue"),
        (lambda: prenet.Paths([1]).values(out=np.empty((2, 1, 4))), "shape"),
        (lambda: prenet.Paths([1]).values(2, first=2**32 - 1), "from 0 to 1"),
    ],
)
def test_bad_arguments_are_named(attempt, words):
    with pytest.raises(ValueError, match=words):
        attempt()


@pytest.mark.parametrize("options", [{}, {"nested": True}, {"shuffled": True}])
def test_an_engine_of_any_width_fills_either_order(options):
    rows = prenet.Engine(1800, rng=7, **options).random(64)
    assert (np.sort(np.floor(64 * rows), axis=0) == np.arange(64)[:, None]).all()
    np.testing.assert_array_equal(
        prenet.Engine(1800, rng=7, **options).random(out=np.empty((64, 1800), order="F")), rows
    )


def test_shuffled_engines_are_independent():
    halves = [prenet.Engine(1, rng=57, replicate=own, shuffled=True).random(1024)[:, 0] < 0.5 for own in range(30)]
    assert np.abs(np.corrcoef(halves) - np.eye(30)).max() < 0.25


def test_threads_that_share_an_engine_never_repeat_a_point():
    engine = prenet.Engine(64, rng=7)
    with ThreadPoolExecutor(4) as pool:
        points = np.concatenate(list(pool.map(engine.random, [256] * 64)))
    assert len(np.unique(points[:, 0])) == 16384


def test_a_count_that_is_no_power_of_two_is_a_warning():
    with pytest.warns(UserWarning, match="power of 2"):
        prenet.Engine(2).random(100)


def test_own_values_get_error_bars():
    scrambled = prenet.Outcomes.from_scrambled(prenet.Paths([1, 4], rng=7, nested=True).values(10_000)[:, 0].T)
    replicates = [prenet.Paths([1, 4], rng=7, replicate=own).values(256)[:, 0].T for own in range(32)]
    for outcomes in (scrambled, prenet.Outcomes.from_replicates(replicates)):
        for estimate, deviation in zip(outcomes.quantile(0.9), [1, 2]):
            assert abs(estimate.mean - deviation * stats.norm.ppf(0.9)) < 2 * estimate.half_width < 0.15
