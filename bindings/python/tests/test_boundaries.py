"""Where the package meets NumPy, SciPy and the operating system."""

import math
import multiprocessing
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import prenet

CALLS = [prenet.integrate, prenet.expectation]


def everything(_):
    lattice = prenet.search(3, points=101, construction="lattice")
    plan = prenet.fit(lambda x: x.prod(axis=1), 2, log2_points=4, budget=2**12)
    estimate = prenet.expectation(lambda x: x.sum(axis=1) < 0.05, 2, rtol=0.01)
    net = prenet.search(2, log2_points=6)
    return prenet.merit(lattice), prenet.discrepancy(plan.sample()[0]), estimate.mean, net.to_rust()


@pytest.mark.filterwarnings("ignore:.*fork")
def test_every_function_works_after_a_fork():
    here = everything(0)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.map_async(everything, [0]).get(120) == [here]


@pytest.mark.parametrize("run", CALLS)
def test_a_model_may_reuse_its_output_and_spoil_its_input(run):
    local = threading.local()

    def reusing(x):
        out = vars(local).setdefault("out", np.empty(1024))[: len(x)]
        return np.exp(x[:, 0] * x[:, 1], out=out)

    calls = []

    def spoiling(x):
        calls.append(x.max())
        x += 1
        if x.max() <= 2:
            raise ArithmeticError
        return x[:, 0]

    with ThreadPoolExecutor(4) as pool:
        assert run(reusing, 2, executor=pool, batch=100) == run(reusing, 2, batch=100)
        with pytest.raises(ArithmeticError):
            run(spoiling, 2, executor=pool, batch=10)
    assert len(calls) <= 4


def peak_megabytes(code):
    """Of a new interpreter, over what it takes to import the package."""
    peak = "int(re.search(r'VmHWM:\\s*(\\d+)', open('/proc/self/status').read())[1])"
    program = f"import re, numpy as np, prenet\nbefore = {peak}\n{code}\nprint(({peak} - before) // 1024)"
    return int(subprocess.check_output([sys.executable, "-W", "ignore", "-c", program]))


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
@pytest.mark.parametrize("call", ["integrate(f, 2, log2_points=8, batch=256)", "expectation(f, 2, budget=8192)"])
def test_memory_is_a_few_batches(call):
    # All the values would take 625 MiB.
    assert peak_megabytes(f"f = lambda x: x[:, :1] * np.arange(10_000)\nprenet.{call}") < 250


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_a_huge_batch_is_cut():
    assert peak_megabytes("prenet.integrate(lambda x: x[:, 0], 1024, batch=2**31, log2_points=12)") < 400


@pytest.mark.parametrize("run", CALLS)
@pytest.mark.parametrize("dtype", [np.float32, np.float16])
def test_an_interval_allows_for_the_types_rounding(run, dtype):
    for seed in range(5):
        with pytest.warns(prenet.AccuracyWarning):
            estimate = run(lambda x: np.exp(x.astype("f4").sum(1)).astype(dtype), 2, rtol=1e-9, seed=seed, budget=2**18)
        assert estimate.status != "complete" and abs(estimate.mean - (math.e - 1) ** 2) <= estimate.half_width


@pytest.mark.parametrize("run", CALLS)
def test_complex_values_and_arrays_of_outputs(run):
    # The imaginary part's mean is 0, so a relative tolerance must go by the modulus.
    wave = run(lambda x: np.exp(2j * (x[:, 0] - 0.5)), 1, rtol=1e-6)
    assert wave.status == "complete" and abs(wave.mean - math.sin(1)) <= 2 * wave.half_width <= 2e-6 * abs(wave.mean)
    table = run(lambda x: x[:, :, None] * np.arange(1, 4), 2)
    assert table.shape == (2, 3) and table[1, 2].mean == pytest.approx(1.5)


@pytest.mark.parametrize("run", CALLS)
def test_numpys_seeds(run):
    def mean(seed):
        return run(lambda x: np.abs(x[:, 0] - x[:, 1]), 2, seed=seed).mean

    assert mean(2**100) == mean(2**100) != mean(2**100 + 2**64)
    assert mean(np.random.default_rng(3)) == mean(np.random.SeedSequence(3)) != mean(None)


def test_a_budget_that_is_too_small_names_one_that_works():
    with pytest.raises(ValueError, match="8192.*raise it"):
        prenet.integrate(lambda x: x[:, 0], 5, rtol=0.5, budget=4096)
    assert prenet.integrate(lambda x: x[:, 0], 5, rtol=0.5, budget=8192).status == "complete"


def test_an_unused_way_to_combine_is_said():
    with pytest.warns(UserWarning, match="random-cbc"):
        prenet.search(2, log2_points=(4, 6), combine="max")
    assert prenet.search(2, log2_points=(4, 6), combine="max", method="random-cbc", effort=5).dimension == 2


def test_a_list_of_generators_takes_its_size(tmp_path):
    (tmp_path / "z.txt").write_text("1\n374\n428\n")
    with pytest.raises(ValueError, match="points"):
        prenet.load(tmp_path / "z.txt")
    assert prenet.load(tmp_path / "z.txt", points=1021) == prenet.Lattice([1, 374, 428], 1021)
