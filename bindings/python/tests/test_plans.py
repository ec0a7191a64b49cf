import math
import pickle
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import prenet

ROOT = Path(__file__).parents[3]


def growth(z):
    return np.exp(z @ np.linspace(0.4, 0.1, z.shape[1]))


@pytest.fixture(scope="module")
def plan():
    return prenet.fit(growth, [stats.norm()] * 6, log2_points=8, budget=2**16, seed=1)


def test_the_mean_is_that_of_the_crates_points():
    estimates = prenet.integrate(
        lambda x: x**0.5, prenet.table("tuned", 2), log2_points=11, seed=7, replicates=3, batch=99, warp=False
    )
    means = np.array([(prenet.Engine(2, rng=7, replicate=r).random(2048) ** 0.5).mean(0) for r in range(3)])
    np.testing.assert_allclose([estimate.mean for estimate in estimates], means.mean(0), rtol=1e-14)
    np.testing.assert_allclose([estimate.standard_error for estimate in estimates], stats.sem(means), rtol=1e-3)


def test_any_distribution_and_any_goal():
    inputs = [stats.gamma(2), stats.poisson(3), stats.Normal(mu=1, sigma=2), stats.norm]
    estimates = prenet.integrate(lambda x: x, inputs, atol=1e-3)
    np.testing.assert_allclose([estimate.mean for estimate in estimates], [2, 3, 1, 0], atol=2e-3)
    normal = stats.multivariate_normal([1, 2], [[1, 0.5], [0.5, 2]])
    estimate = prenet.integrate(lambda x: x.prod(1), normal, rtol=1e-3)
    assert estimate.status == "complete" and abs(estimate.mean - 2.5) < 2 * estimate.half_width < 6e-3
    estimate = prenet.integrate(lambda x: x.prod(1), prenet.Lattice([1, 374], 1021, tent=True))
    assert estimate.evaluations == 32 * 1021 and abs(float(estimate) - 0.25) < 1e-5


def test_doubts_are_warnings():
    with pytest.warns(prenet.AccuracyWarning):
        assert prenet.integrate(lambda x: x[:, 0] < 1e-12, 1).warning
    with pytest.warns(prenet.AccuracyWarning, match="budget"):
        assert prenet.integrate(lambda x: x.sum(1) < 1, 3, atol=1e-9, budget=2**14).status == "budget_spent"


@pytest.mark.parametrize("run", [prenet.integrate, prenet.fit, prenet.expectation])
@pytest.mark.parametrize(
    ("f", "inputs", "error", "words"),
    [
        (lambda x: 1 / 0, 2, ZeroDivisionError, "division"),
        (lambda x: x.sum(), 2, ValueError, "rows of its argument"),
        (lambda x: x[0], 2, ValueError, "rows of its argument"),
        (lambda x: x[:, 0].astype(str), 2, TypeError, "must return numbers"),
        (lambda x: np.ma.masked_less(x[:, 0], 0.5), 2, ValueError, "guard"),
        (lambda x: np.where(x[:, 0] > 0.5, np.nan, 1), 2, ValueError, "guard"),
        (growth, [], ValueError, "is 0"),
        (growth, ["normal"], TypeError, "input 0"),
        (growth, [stats.norm(0, -1)], ValueError, "valid number"),
        (growth, [stats.norm([0, 1])], ValueError, "valid number"),
    ],
)
def test_failures_are_ordinary_exceptions(run, f, inputs, error, words):
    with pytest.raises(error, match=words):
        run(f, inputs)


def test_a_plan_gains_and_travels(plan, native_points, tmp_path):
    exact = math.exp((np.linspace(0.4, 0.1, 6) ** 2).sum() / 2)
    planned, plain = (prenet.integrate(growth, inputs, log2_points=8) for inputs in (plan, [stats.norm()] * 6))
    assert abs(planned.mean - exact) < 2 * planned.half_width < plain.half_width / 10
    assert plan.report.verdict == "gained" and plan.report.gains[0] > 400 and "fresh replicates" in str(plan.report)
    for name in ("a.json", "a.rs", "a.h"):
        plan.save(tmp_path / name)
    assert [(tmp_path / name).read_text() for name in ("a.rs", "a.h")] == [plan.to_rust(), plan.to_c("a")]
    assert prenet.Plan.load(tmp_path / "a.json") == plan == pickle.loads(pickle.dumps(plan))
    expected = native_points(tmp_path / "a.json", "--seed", 7, "--replicate", 1, "--start", 3, "--count", 99)
    np.testing.assert_array_equal(np.column_stack(plan.sample(99, seed=7, replicate=1, start=3)).ravel(), expected)
    plan.report.plot(tmp_path / "a.svg")
    assert "fitted plan" in (tmp_path / "a.svg").read_text()
    (tmp_path / "a.json").write_text((tmp_path / "a.json").read_text()[:-99])
    with pytest.raises(ValueError, match="damaged"):
        prenet.load(tmp_path / "a.json")
    with pytest.raises(FileNotFoundError):
        prenet.load(tmp_path / "none.json")
    with pytest.raises(OSError, match="none"):
        plan.save(tmp_path / "none" / "a.json")


def test_a_plan_draws_scipys_distributions():
    inputs = [
        stats.uniform(2, 3),
        stats.norm(scale=2, loc=1),
        stats.gumbel_r(1, 2),
        stats.triang(0.3, 1, 2),
        stats.truncnorm(-1, 2, 5, 3),
        stats.expon(scale=3),
        stats.lognorm(s=0.3, scale=4),
        stats.weibull_min(1.5, 0, 2),
        stats.loguniform(1, 9, scale=2),
    ]
    points, _ = prenet.fit(lambda x: 0 * x[:, 0], inputs, log2_points=12, budget=4096).sample(seed=7)
    for marginal, values in zip(inputs, points.T):
        assert stats.kstest(values, marginal.cdf).statistic < 2 / 4096


def test_progress_shows_when_asked(capsys):
    prenet.integrate(growth, 2, progress=True)
    assert "points" in capsys.readouterr().err
    prenet.integrate(growth, 2)
    assert not capsys.readouterr().err


@pytest.mark.parametrize(
    "job",
    [
        lambda: prenet.integrate(growth, 8, log2_points=30),
        lambda: prenet.fit(growth, [stats.norm()] * 8, budget=2**34),
        lambda: prenet.search(40, points=65521, construction="lattice", method="cbc", weights=0.1),
    ],
)
def test_other_threads_run_and_ctrl_c_ends_the_work(job):
    """Each job would take many minutes."""
    # A shell starts a background job with Ctrl-C ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.5, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        job()
        time.sleep(1)


def test_the_example_goes_from_numpy_to_c(tmp_path):
    example = ROOT / "bindings/python/example"
    printed = subprocess.check_output([sys.executable, example / "fit_spring.py"], cwd=tmp_path, text=True)
    subprocess.run(["cc", "-std=c99", "-O2", "-Wall", "-Werror", "-I.", example / "spring.c"], cwd=tmp_path, check=True)
    print(printed)
    job = (lambda x: np.maximum(x[:, 0] * x[:, 2] / x[:, 1] - 20, 0), prenet.load(tmp_path / "spring.json"))
    assert str(prenet.integrate(*job, seed=7)) in printed
    in_python = prenet.integrate(*job, seed=7, warp=False)
    assert float(subprocess.check_output(tmp_path / "a.out")) == pytest.approx(in_python.mean, abs=1e-12)


def test_the_snippets_in_the_docs_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for page in ("docs/python.md", "bindings/python/README.md"):
        blocks = [block.split("```")[0] for block in (ROOT / page).read_text().split("```python\n")[1:]]
        assert blocks
        subprocess.run([sys.executable, "-W", "error", "-c", "\n".join(blocks)], check=True)
