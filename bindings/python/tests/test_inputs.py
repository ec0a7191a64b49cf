"""Any of SciPy's distributions, against SciPy's own values."""

import numpy as np
import pytest
from scipy import stats

import prenet


class Lopsided(stats.rv_continuous):
    """A density alone, under a name that is not its own."""

    def _pdf(self, x):
        return 3 * x * x


CONTINUOUS = [
    stats.gamma(0.5, 1, 2),
    stats.beta(2, 5),
    stats.t(3),
    stats.weibull_min(1.5, 1000, 10),
    stats.truncnorm(-47, -46, 50, 1),
    stats.genextreme(0.2),
    stats.exponnorm(1.5),
    stats.dweibull(2),
    stats.triang(0.3),
    stats.norm(3, 2),
    2 * stats.Normal() + 1,
    stats.truncate(stats.make_distribution(stats.gumbel_r)(), 0, 3),
]
DISCRETE = [
    stats.poisson(3, loc=2),
    stats.binom(10, 0.3),
    stats.nbinom(4, 0.2),
    stats.randint(-3, 4),
    stats.rv_discrete(values=([-1.5, 4], [0.25, 0.75])),
]


def quantile(marginal):
    return getattr(marginal, "ppf", None) or marginal.icdf


@pytest.mark.parametrize("marginal", CONTINUOUS + DISCRETE)
def test_an_engine_draws_scipys_quantiles(marginal):
    expected = quantile(marginal)(prenet.Engine(2, rng=7).random(1024))
    np.testing.assert_allclose(prenet.Engine(2, rng=7).sample(marginal, 1024), expected, rtol=1e-7, atol=1e-7)
    beside = prenet.Engine(2, rng=7).sample([3.5, marginal], 1024)
    np.testing.assert_allclose(beside, np.column_stack([np.full(1024, 3.5), expected[:, 1]]), rtol=1e-7, atol=1e-7)


def test_every_call_takes_every_input():
    normals = stats.multivariate_normal([1, 2], np.array([[4, 1.2], [1.2 + 1e-7, 2.25]], np.float32))
    copula = prenet.Copula([stats.uniform(), stats.uniform()], [[1, 0.5], [0.5, 1]])
    inputs = [normals, copula, -2.5, *CONTINUOUS[:5], *DISCRETE, CONTINUOUS[-2]]
    means = [1, 2, 0.5, 0.5, -2.5, *(own.mean() for own in CONTINUOUS[:5] + DISCRETE), 1]
    means += [3.2, 0.25 + np.arcsin(0.25) / (2 * np.pi)]

    def moments(x):
        return np.column_stack([x, x[:, 0] * x[:, 1], x[:, 2] * x[:, 3]])

    plan = prenet.fit(lambda x: np.exp(x[:, 0] / 2), inputs, log2_points=8, budget=2**15)
    assert plan.report.verdict == "gained" and len(plan.report.limits) == plan.dimension
    with pytest.warns(prenet.AccuracyWarning):
        results = [
            prenet.integrate(moments, inputs, log2_points=10),
            prenet.integrate(moments, plan, log2_points=12),
            prenet.expectation(moments, inputs, budget=30_000),
        ]
    for estimates in results:
        for estimate, mean in zip(estimates, means, strict=True):
            assert abs(estimate.mean - mean) < 2.5 * estimate.half_width + 1e-6


def test_a_family_is_known_by_its_class_and_not_its_name():
    own = Lopsided(a=0, b=1, name="norm")()
    assert prenet.expectation(lambda x: x[:, 0], [own], atol=1e-5).mean == pytest.approx(0.75, abs=2e-5)


def test_what_cannot_be_tabulated_is_left_to_scipy_or_named():
    wide = stats.randint(0, 10**9)
    assert prenet.expectation(lambda x: x[:, 1], [stats.norm(), wide]).mean == pytest.approx(5e8, rel=1e-4)
    with pytest.raises(ValueError, match=r"input 1 .*give it as uniform\(\)"):
        prenet.fit(lambda x: x[:, 1], [stats.norm(), wide])
    assert prenet.fit(lambda x: wide.ppf(x[:, 1]), [stats.norm(), stats.uniform()], budget=2**12).dimension == 2


def test_an_exception_far_out_narrows_the_plan():
    def model(z):
        if (z[:, 0] < -5).any():
            raise ValueError("out of range")
        return np.exp(z.sum(axis=1) / 2)

    report = prenet.fit(model, [stats.norm()] * 2, log2_points=8, budget=2**16).report
    assert report.verdict == "gained" and -5 < report.limits[0][0] < -4.7 and report.allowances[0] > 0
    assert prenet.fit(model, [stats.norm()] * 2, log2_points=8, budget=2**14, limit=3).report.limits[1] == (-3, 3)
