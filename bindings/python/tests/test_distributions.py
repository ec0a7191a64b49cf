"""The inputs that are drawn are the ones that were given, by every path."""

import warnings

import numpy as np
import pytest
from scipy import special, stats

import prenet

NORMAL = stats.norm()
CENTRES = np.random.default_rng(1).gamma(2, 5, 200)


class TwoModes(stats.rv_continuous):
    def _pdf(self, x):
        return (0.7 * np.exp(-0.5 * (x - 10) ** 2) + 0.3 * np.exp(-0.5 * (x - 50) ** 2)) / np.sqrt(2 * np.pi)


class Kernels(stats.rv_continuous):
    def _pdf(self, x):
        return np.exp(-0.5 * np.subtract.outer(x, CENTRES) ** 2).mean(axis=-1) / np.sqrt(2 * np.pi)

    def _cdf(self, x):
        return special.ndtr(np.subtract.outer(x, CENTRES)).mean(axis=-1)


class OnlyCdf(stats.rv_continuous):
    def _cdf(self, x):
        return special.expit(x) ** 2


class Pole(stats.rv_continuous):
    def _pdf(self, x):
        return 0.5 / np.sqrt(x)


class Rate(stats.rv_continuous):
    rate = 1

    def _ppf(self, p):
        return -np.log1p(-p) / self.rate


class Halving(stats.rv_discrete):
    def _pmf(self, k):
        return 0.5 ** (k + 1)


FAMILIES = """alpha 3.5; anglit; arcsine; argus 1; beta 2 5; beta 0.3 0.4; betaprime 5 6; bradford 0.3; burr 10 4; cauchy;
    chi 3; chi2 4; cosine; dgamma 1.1; expon 1 2; exponnorm 1.5; exponweib 2 1.5; f 29 18; fatiguelife 2; fisk 3;
    foldnorm 2; gamma 0.4 -1 3; genextreme -0.1; genlogistic 0.4; gennorm 1.3; genpareto 0.1; gompertz 0.9; gumbel_l;
    gumbel_r 1 2; halfnorm; hypsecant; invgamma 4; invgauss 0.15; johnsonsu 2.5 2.2; laplace; levy; logistic;
    lognorm 0.9; loguniform 0.01 1; maxwell; nakagami 5; norm 1 2; pareto 2.6; pearson3 0.1; rayleigh; rice 0.8;
    semicircular; skewnorm 4; t 2.7 1 2; trapezoid 0.2 0.8; triang 0.2; truncexpon 4; truncnorm -1 inf;
    truncnorm 100 101; uniform 1 2; vonmises_line 4; wald; weibull_min 1.8; bernoulli 0.3; betabinom 5 2.3 0.6;
    binom 20 0.4; dlaplace 0.8; geom 0.5; hypergeom 30 12 6; logser 0.6; nbinom 5 0.5; poisson 0.6; randint 7 31;
    skellam 15 8; zipf 2.5"""
DISTRIBUTIONS = {
    text.strip(): getattr(stats, text.split()[0])(*map(float, text.split()[1:])) for text in FAMILIES.split(";")
} | {
    "two modes": TwoModes(a=0, b=60),
    "kernels": Kernels(),
    "only a cdf": OnlyCdf(),
    "a pole": Pole(a=0, b=1),
    "halving": Halving(),
    "a gap": stats.rv_histogram(([3, 0, 1], [0, 1, 2, 3])),
    "a mixture": stats.Mixture([stats.Normal(), stats.Normal(mu=4, sigma=0.5)], weights=[0.6, 0.4]),
    "a transform": stats.exp(stats.Normal() / 2),
}


def drawn(inputs):
    return prenet.outcomes(lambda x: np.zeros(len(x)), inputs, budget=64, seed=7).inputs[:16]


def assert_quantiles(marginal, values, p, error=1e-7):
    is_discrete = isinstance(getattr(marginal, "dist", marginal), stats.rv_discrete)
    below = marginal.cdf(values - 1) if is_discrete else marginal.cdf(values)
    assert (below - error < p).all() and (p < marginal.cdf(values) + error).all()


@pytest.mark.parametrize("name", DISTRIBUTIONS)
def test_each_path_agrees_with_the_cdf(name):
    marginal, uniform, matrix = DISTRIBUTIONS[name], stats.uniform(), [[1, 0.5], [0.5, 1]]

    def inputs(own):
        return [own, prenet.Copula([NORMAL, own], matrix)]

    # SciPy's own quantiles of these are noisy near 1, so they get the coarsest table.
    error = 1e-6 if name in ("alpha 3.5", "burr 10 4", "fisk 3", "hypsecant") else 1e-7
    for draw in (drawn, lambda own: prenet.Engine(3, rng=7).sample(own, 16)):
        values, p = (draw(inputs(own))[:, ::2].ravel() for own in (marginal, uniform))
        assert_quantiles(marginal, values, p, error)


@pytest.mark.parametrize("name", ["gamma 0.4 -1 3", "truncnorm 100 101", "exponnorm 1.5", "a pole", "nbinom 5 0.5"])
def test_a_plan_agrees_with_the_mean(name):
    marginal = DISTRIBUTIONS[name]
    plan = prenet.fit(lambda x: x[:, 0], [marginal], log2_points=8, budget=2**12)
    estimate = prenet.integrate(lambda x: x[:, 0], plan)
    assert abs(estimate.mean - marginal.mean()) < 2 * estimate.half_width + 1e-9


def test_a_plan_refuses_a_density_with_a_gap():
    with pytest.raises(ValueError, match=r"input 0 cannot be tabulated.*call its ppf"):
        prenet.fit(lambda x: x[:, 0], [DISTRIBUTIONS["kernels"]])


@pytest.mark.parametrize(
    ("inputs", "f", "expected"),
    [
        (DISTRIBUTIONS["two modes"], lambda x: x[:, 0], 22),
        (prenet.Copula([DISTRIBUTIONS["a gap"], NORMAL], [[1, 0.5], [0.5, 1]]), lambda x: x[:, 0], 1),
        (stats.poisson(1e12), lambda x: x[:, 0], 1e12),
        (stats.zipf(2.5), lambda x: x[:, 0] == 1, 0.7454413),
    ],
)
def test_means_that_were_lost(inputs, f, expected):
    assert prenet.expectation(f, inputs, budget=2**15).mean == pytest.approx(expected, rel=1e-3)


def test_a_far_tail_of_a_family_is_reached():
    estimate = prenet.expectation(lambda x: np.maximum(x[:, 0] - 25.5, 0), [stats.gamma(1)], rtol=0.01, budget=2**20)
    assert abs(estimate.mean - np.exp(-25.5)) < 2 * estimate.half_width


def test_an_object_that_changes_is_tabulated_again():
    marginal = Rate(a=0)
    for marginal.rate in (1, 2, 4):
        assert prenet.expectation(lambda x: x[:, 0], [marginal], rtol=1e-4).mean == pytest.approx(
            1 / marginal.rate, 1e-3
        )


def test_a_familys_settings_are_part_of_its_value():
    from prenet._families import family_of

    first, second = stats.levy_stable(1.5, 0.5), stats.levy_stable(1.5, 0.5)
    assert family_of(first) == family_of(second)
    second.parameterization = "S0"
    assert family_of(first) != family_of(second)


def test_an_engine_keeps_its_promised_error():
    marginal, p = stats.truncnorm(-1, np.inf), prenet.Engine(1, rng=7).random(2**16)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        np.testing.assert_allclose(prenet.Engine(1, rng=7).sample(marginal, 2**16), marginal.ppf(p), 2e-10, 2e-10)
    normals = prenet.Engine(2, rng=7).sample(stats.multivariate_normal([1, 2], [[4, 1.2], [1.2, 2.25]]), 4096)
    np.testing.assert_allclose(np.cov(normals.T), [[4, 1.2], [1.2, 2.25]], rtol=0.02)
