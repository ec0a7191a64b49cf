import math
import pickle
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats

import prenet

NORMALS = [stats.norm()] * 4


def fails(z):
    return z.sum(axis=1) > 8


def test_it_counts_what_it_spends_and_hands_back_its_plan():
    calls = []
    first = prenet.expectation(lambda z: calls.append(len(z)) or fails(z), NORMALS, rtol=0.01, batch=500)
    assert first.status == "complete" and first.mean == pytest.approx(stats.norm.sf(4), rel=0.02)
    assert first.evaluations + first.check_evaluations == sum(calls) and max(calls) <= 500 and first.fit_evaluations > 0
    later = prenet.expectation(fails, first.plan, rtol=0.01, seed=1)
    assert later.mean == pytest.approx(first.mean, rel=0.02) and later.evaluations < 1e6
    assert later.fit_evaluations == 64, "a stored plan needs only the probes"
    assert pickle.loads(pickle.dumps(first)) == first
    with ThreadPoolExecutor(3) as pool:
        assert prenet.expectation(fails, NORMALS, rtol=0.01, executor=pool) == first


@pytest.mark.parametrize("budget", [64, 100, 1000, 70_000])
def test_a_budget_alone(budget):
    estimate = prenet.expectation(lambda x: np.exp(x.sum(axis=1)), 2, budget=budget)
    assert 0.85 * budget < estimate.evaluations <= budget
    assert abs(estimate.mean - (math.e - 1) ** 2) < 2 * estimate.half_width


def test_a_smooth_model_gets_a_polynomial():
    inputs = [stats.bernoulli(0.3), stats.uniform()]
    estimate = prenet.expectation(lambda x: 100 * x[:, 0] + x[:, 1], inputs, rtol=1e-4, budget=1e4)
    assert estimate.mean == pytest.approx(30.5, rel=1e-12) and estimate.polynomial_terms == 2
    assert prenet.expectation(lambda x: x[:, 1], inputs, budget=256, fit=False).polynomial_terms == 0


def test_an_exception_at_a_probe_is_told():
    def model(z):
        if z.max() > 5:
            raise ArithmeticError("no convergence")
        return z[:, 0] ** 2

    with pytest.warns(prenet.AccuracyWarning, match="failed at a point far out.*no convergence"):
        assert prenet.expectation(model, NORMALS, budget=1000).mean == pytest.approx(1)


def test_a_tolerance_for_each_output_is_explained():
    with pytest.raises(TypeError, match="divide each output"):
        prenet.expectation(lambda x: x, 2, atol=[0.1, 0.01])
    assert prenet.expectation(lambda x: x / [0.1, 0.01], 2, atol=1)[1].half_width <= 1


def test_a_tolerance_out_of_reach_says_what_it_needs():
    with pytest.warns(prenet.AccuracyWarning, match="needs about"):
        estimate = prenet.expectation(lambda x: x.sum(axis=1) < 1, 3, rtol=1e-9, budget=2**20, fit=False)
    assert estimate.status == "budget_spent" and estimate.evaluations < 2**17 < 1e10 < estimate.needed_evaluations


def test_ctrl_c_gives_the_estimate_so_far():
    signal.signal(signal.SIGINT, signal.default_int_handler)
    calls = []

    def model(z):
        calls.append(len(z))
        if sum(calls) > 100_000:
            signal.raise_signal(signal.SIGINT)
        return np.abs(z).prod(axis=1)

    with pytest.warns(prenet.AccuracyWarning, match="stopped"):
        estimate = prenet.expectation(model, NORMALS, rtol=1e-9, budget=2**50)
    assert estimate.status == "stopped" and abs(estimate.mean - 4 / math.pi**2) < 2 * estimate.half_width < 0.2


def test_an_ensemble_has_the_chains_law_and_far_less_variance():
    def mean_square(draw):
        walks = np.zeros(256)
        for _ in range(20):
            walks += draw(walks)[:, 0] - 0.5
        return np.mean(walks**2)

    rng = np.random.default_rng(1)
    plain = [mean_square(lambda _: rng.random((256, 1))) for _ in range(40)]
    ours = [mean_square(prenet.Ensemble(1, seed=7, replicate=r).step) for r in range(40)]
    assert abs(np.mean(ours) - 20 / 12) < 4 * stats.sem(ours) and 10 * np.var(ours) < np.var(plain)


def test_an_ensemble_resamples_by_weight_and_survives_an_error():
    keys, weights = np.random.default_rng(1).random((1024, 2)), np.arange(1024.0) % 4
    ensemble, twin = prenet.Ensemble(3, seed=7), prenet.Ensemble(3, seed=7)
    for bad, words in [((keys[:1000],), "power of two"), ((keys * np.nan,), "NaN"), ((keys, -weights), "weight")]:
        with pytest.raises(ValueError, match=words):
            ensemble.step(*bad)
    parents, uniforms = ensemble.step(keys, weights)
    np.testing.assert_array_equal(uniforms, twin.step(keys, weights)[1])
    assert uniforms.shape == (1024, 3) and np.abs(np.bincount(parents, minlength=1024) - weights / 1.5).max() <= 2
    assert weights[parents].min() > 0


def test_an_ensemble_pickles_at_any_step():
    keys, ensemble = np.random.default_rng(1).random(64), prenet.Ensemble(2, seed=7)
    for _ in range(3):
        twin = pickle.loads(pickle.dumps(ensemble))
        np.testing.assert_array_equal(twin.step(keys), ensemble.step(keys))
    with pytest.raises(ValueError, match="masked"):
        ensemble.step(keys, np.ma.masked_less(keys, 0.5))
    with pytest.raises(ValueError, match="-inf"):
        ensemble.step(keys * np.nan)
    keyless = prenet.Ensemble(2, seed=7).step(np.empty((64, 0)))
    np.testing.assert_array_equal(keyless, prenet.Ensemble(2, seed=7).step(np.zeros(64)))


def test_an_ensemble_too_large_for_memory_is_an_error():
    script = """
import resource, numpy, prenet
resource.setrlimit(resource.RLIMIT_AS, (2_000_000 << 10,) * 2)
try:
    prenet.Ensemble(seed=7).step(numpy.zeros(2**25))
except MemoryError:
    print("refused")
"""
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout == b"refused\n"
