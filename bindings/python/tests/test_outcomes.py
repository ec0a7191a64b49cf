"""The whole distribution, against SciPy's values."""

import json
import pickle

import numpy as np
import pytest
from scipy import stats

import prenet

NORMALS = [stats.norm()] * 4


def assert_holds(estimate, exact):
    assert abs(estimate.mean - exact) <= 1.5 * estimate.half_width < 0.1 * abs(exact)


def test_the_statistics_of_a_chi_square(tmp_path):
    result, exact = prenet.outcomes(lambda z: (z**2).sum(axis=1), NORMALS, budget=20_000, seed=7), stats.chi2(4)
    assert result.values.shape == (2**14,) and result.weights is None
    np.testing.assert_array_equal(result.values, (result.inputs**2).sum(axis=1))
    assert_holds(result.mean, 4)
    assert_holds(result.std, exact.std())
    assert_holds(result.quantile(0.99), exact.ppf(0.99))
    assert_holds(result.shortfall(0.95), exact.expect(lb=exact.ppf(0.95), conditional=True))
    assert result.quantile(0.3).mean == np.quantile(result.values, 0.3, method="inverted_cdf")
    assert "97.5% quantile" in str(result) and pickle.loads(pickle.dumps(result)).mean == result.mean
    result.plot(tmp_path / "outcomes.svg")
    assert "Histogram" in (tmp_path / "outcomes.svg").read_text()
    with pytest.warns(prenet.AccuracyWarning, match="fewer than ten"):
        result.quantile(0.9999)
    with pytest.raises(ValueError, match="strictly between"):
        result.quantile(99)


def test_several_outputs_and_a_function_of_their_means():
    result = prenet.outcomes(lambda x: np.column_stack([x[:, 0] * np.exp(x[:, 0]), np.exp(x[:, 0])]), 1)
    assert_holds(result.of_means(lambda m: m[0] / m[1]), 1 / (np.e - 1))
    assert_holds(result.mean[1], np.e - 1)
    with pytest.raises(IndexError):
        result.of_means(lambda m: m[2])


def test_a_plan_serves_a_far_quantile():
    plan = prenet.fit(lambda z: np.maximum(z.sum(axis=1) / 2 - 3.5, 0), NORMALS, budget=2**16)
    far = prenet.outcomes(lambda z: z.sum(axis=1) / 2, plan).quantile(0.9999)
    assert_holds(far, stats.norm.ppf(0.9999))
    assert far.half_width < 0.01


def test_the_command_gives_the_same(command):
    lines = command("outcomes", "--dim", 1, "--inputs", "gamma:2,1", "--json", "--", "cat").splitlines()
    assert json.loads(lines[1])["mean"] == pytest.approx(prenet.outcomes(lambda x: x[:, 0], [stats.gamma(2)]).std.mean)


def test_integrate_gives_its_replicates_means():
    estimate = prenet.integrate(lambda x: np.abs(x[:, 0] - x[:, 1]), 2, replicates=8)
    assert estimate.replicate_means.shape == (8,)
    assert stats.sem(estimate.replicate_means) == pytest.approx(estimate.standard_error)
