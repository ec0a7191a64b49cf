"""A slow model never loses an evaluation."""

import csv
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats

import prenet

INPUTS = [stats.norm(), stats.gamma(2)]


def smooth(x):
    return np.sin(x[:, 0]) + np.abs(x[:, 1] - 1)


class Counted:
    def __init__(self, f=smooth):
        self.f, self.points = f, []

    def __call__(self, x):
        self.points += x.tolist()
        return self.f(x)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "runs.csv"


def rows_of(path):
    with path.open(newline="") as file:
        return list(csv.reader(file))


@pytest.mark.parametrize(
    "f", [smooth, lambda x: x[:, :, None] * x[:, None, :], lambda x: np.exp(1j * x), lambda x: x.astype(np.float16)]
)
def test_a_call_resumes_with_the_same_result(f, path, capsys):
    unbroken, again = prenet.expectation(f, INPUTS, budget=200), Counted(f)
    assert np.all(prenet.expectation(f, INPUTS, budget=200, journal=path) == unbroken)
    assert np.all(prenet.expectation(again, INPUTS, budget=200, journal=path) == unbroken) and len(again.points) == 4
    told = capsys.readouterr().err
    assert "200 runs were reused" in told and "4 more runs checked" in told


def test_other_calls_reuse_it(path):
    first = prenet.outcomes(smooth, INPUTS, budget=256, journal=path)
    np.testing.assert_array_equal(np.array(rows_of(path)[1:])[:, :3].astype(float), np.c_[first.inputs, first.values])
    larger = Counted()
    estimate = prenet.expectation(larger, INPUTS, budget=512, journal=path)
    assert len(larger.points) == 256 + estimate.check_evaluations == 260
    plan, again = prenet.fit(smooth, INPUTS, budget=2048, journal=path), Counted()
    assert prenet.fit(again, INPUTS, budget=2048, journal=path) == plan and len(again.points) == 4


@pytest.mark.parametrize("batch", [None, 100])
@pytest.mark.parametrize("raises", [False, True])
def test_a_failed_run_is_named_and_may_be_typed_in(raises, batch, path):
    unbroken = prenet.outcomes(smooth, INPUTS, budget=128)
    bad = unbroken.inputs[40]

    def failing(x):
        is_bad = (x == bad).all(axis=1)
        if raises and is_bad.any():
            raise ArithmeticError("no convergence")
        return np.where(is_bad, np.nan, smooth(x))

    with pytest.raises((ValueError, ArithmeticError), match=repr(bad.tolist()[1])):
        prenet.outcomes(failing, INPUTS, budget=128, journal=path, batch=batch)
    assert len(rows_of(path)) - 1 == (128 if not raises else batch or 41) and path.read_text().count(",,") == 1
    path.write_text(path.read_text().replace(",,", f",{unbroken.values.tolist()[40]},"))
    assert prenet.outcomes(failing, INPUTS, budget=128, journal=path, batch=batch).std == unbroken.std


def test_the_runs_under_way_are_kept(path):
    finished, failing = [], prenet.outcomes(smooth, INPUTS, budget=64).inputs[10]

    def model(x):
        if (x == failing).all():
            raise ArithmeticError
        time.sleep(0.05)
        finished.append(x)
        return smooth(x)

    with ThreadPoolExecutor(8) as pool, pytest.raises(ArithmeticError):
        prenet.expectation(model, INPUTS, budget=1000, journal=path, executor=pool)
    assert 10 <= len(finished) == len(rows_of(path)) - 2


def test_all_workers_are_busy_from_the_start():
    barrier = threading.Barrier(64, timeout=30)

    def model(x):
        if len(x) == 1:
            barrier.wait()
        return smooth(x)

    with ThreadPoolExecutor(64) as pool:
        result = prenet.expectation(model, INPUTS, budget=320, fit=False, executor=pool)
    assert result == prenet.expectation(smooth, INPUTS, budget=320, fit=False)


def test_a_journal_for_something_else_is_refused(path):
    prenet.outcomes(smooth, INPUTS, budget=64, journal=path)
    before = path.read_bytes()
    for f, inputs, words in [
        (smooth, 3, "has 2 inputs"),
        (smooth, [stats.norm(), stats.gamma(2.1)], "other distributions"),
        (lambda x: x, INPUTS, "another journal"),
        (lambda x: 100 * smooth(x), INPUTS, "the model has changed"),
    ]:
        with pytest.raises(ValueError, match=words):
            prenet.outcomes(f, inputs, budget=128, journal=path)
    with pytest.raises(OSError, match="another run"):
        prenet.outcomes(lambda _: prenet.outcomes(smooth, INPUTS, journal=path), INPUTS, journal=path, budget=128)
    assert path.read_bytes().startswith(before)


def test_a_noisy_die_has_a_run_for_each_draw(path):
    rng = np.random.default_rng(1)
    first, again = (
        prenet.expectation(lambda x: x[:, 0] + rng.normal(size=len(x)), stats.randint(1, 7), budget=1024, journal=path)
        for _ in range(2)
    )
    assert first == again and abs(first.mean - 3.5) < 2 * first.half_width and len(rows_of(path)) == 1 + 1024


@pytest.mark.parametrize("has_journal", [False, True])
def test_noise_that_repeats_in_every_batch_is_a_warning(has_journal, path):
    def model(x):
        return x[:, 0] + np.random.default_rng(0).normal(size=len(x))

    for _ in range(2):
        with pytest.warns(prenet.AccuracyWarning, match="same noise"):
            prenet.expectation(model, 1, budget=4096, journal=path if has_journal else None)


@pytest.mark.parametrize(
    "job", ["outcomes(lambda x: x[:, 0], 100, budget=2**24)", "expectation(lambda x: x.repeat(10**6, 1), 1, batch=1)"]
)
def test_work_that_is_too_large_is_refused(job):
    script = f"import resource, prenet\nresource.setrlimit(resource.RLIMIT_AS, (3 << 30, 3 << 30))\nprenet.{job}"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=False)
    assert done.returncode == 1 and "MemoryError: this job needs" in done.stderr


def test_a_full_disk_is_an_error_and_leaves_whole_rows(path):
    script = f"""
import resource, signal, prenet
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000))
prenet.expectation(lambda x: x[:, 0], 2, budget=1000, journal={str(path)!r})
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=False)
    assert "OSError" in done.stderr and "make room" in done.stderr and {len(row) for row in rows_of(path)} == {4}


def test_the_bar_shows_the_estimate_and_never_runs_backwards(capsys):
    prenet.expectation(lambda x: time.sleep(0.03) or smooth(x), INPUTS, budget=1000, batch=50, progress=True)
    shown = capsys.readouterr().err
    shares = [int(part.split("%")[0].split()[-1]) for part in shown.split("\r") if "%" in part]
    assert "±" in shown and len(set(shares)) > 2 and shares == sorted(shares)
