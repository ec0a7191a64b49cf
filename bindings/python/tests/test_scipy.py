"""`Engine` wherever SciPy takes a `QMCEngine`. CI runs this on the oldest SciPy that the package declares too."""

import numpy as np
import pytest
from scipy import integrate, stats
from scipy.stats import qmc, sampling

import prenet


def test_distributions_sample_from_it():
    values = stats.Normal().sample((1024, 2), rng=prenet.Engine(1, rng=7))
    assert values.shape == (1024, 2) and stats.kstest(values[:, 1], "norm").statistic < 2 / 1024
    inverses = [sampling.NumericalInversePolynomial(stats.norm()), sampling.FastGeneratorInversion(stats.norm())]
    for inverse in [*inverses, sampling.NumericalInverseHermite(stats.norm())]:
        assert abs(inverse.qrvs(1024, qmc_engine=prenet.Engine(2, rng=7)).mean()) < 2e-3


def test_scipys_own_samplers_take_it():
    normals = qmc.MultivariateNormalQMC([1, 2], engine=prenet.Engine(2, rng=7)).random(1024)
    np.testing.assert_allclose(normals.mean(axis=0), [1, 2], atol=2e-3)
    assert qmc.MultinomialQMC([0.25, 0.75], 64, engine=prenet.Engine(1, rng=7)).random(1).tolist() == [[16, 48]]
    assert sorted(prenet.Engine(1, rng=7).integers(8, n=8).ravel()) == list(range(8))


def test_it_takes_sobols_options():
    plain = prenet.Engine(2, table="sobol", scramble=False, optimization=None).random(16)
    np.testing.assert_allclose(plain, qmc.Sobol(2, scramble=False).random(16), atol=1e-9)
    optimized = prenet.Engine(3, rng=7, optimization="random-cd").random(10)
    assert qmc.discrepancy(optimized) < qmc.discrepancy(prenet.Engine(3, rng=7).random(10))


def test_replicates_share_no_points_under_qmc_quad():
    def point_sets(replicate):
        seen = set()

        def f(x):
            if np.shape(x)[-1:] == (1024,):
                seen.add(x[0, 0])
            return x[0] * x[1]

        engine = prenet.Engine(2, rng=7, replicate=replicate)
        assert integrate.qmc_quad(f, [0, 0], [1, 1], qrng=engine).integral == pytest.approx(0.25)
        return seen

    assert len(point_sets(0) | point_sets(1) | point_sets(2)) == 24


def test_a_part_of_a_lattice_is_refused_or_warned_of():
    engine = prenet.Engine(3, table=prenet.Lattice([1, 374, 428], 1021))
    with pytest.raises(ValueError, match="1021"):
        engine.random_base2(9)
    with pytest.warns(prenet.AccuracyWarning, match="1021"):
        engine.random(512)
    assert engine.reset().random(1021).shape == (1021, 3)
