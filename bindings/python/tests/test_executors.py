"""Any executor gives the bits of a local run."""

import itertools
import os
import signal
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest
from distributed import Client, LocalCluster
from scipy import stats

import prenet

INPUTS = [stats.lognorm(0.2), stats.norm(), stats.gumbel_r()]


def integral(f, executor=None):
    return prenet.integrate(f, INPUTS, log2_points=10, seed=7, batch=500, executor=executor)


def plan(f, executor=None):
    return prenet.fit(f, INPUTS, log2_points=6, budget=2**13, batch=128, executor=executor)


@pytest.mark.parametrize("job", [integral, plan])
def test_pools(job):
    for pool in (ThreadPoolExecutor(3), ProcessPoolExecutor(2, get_context("spawn"))):
        with pool:
            assert job(np.tanh, pool) == job(np.tanh)


@pytest.mark.parametrize("job", [integral, plan])
def test_a_failed_task_is_sent_once_more(job):
    calls = itertools.count()

    def fails_once(x):
        if next(calls) == 5:
            raise ValueError("lost")
        return np.tanh(x)

    def always_fails(x):
        raise ZeroDivisionError("the model's own")

    with ThreadPoolExecutor(2) as pool:
        assert job(fails_once, pool) == job(np.tanh)
        assert next(calls) > 6
        with pytest.raises(ZeroDivisionError, match="the model's own"):
            job(always_fails, pool)


@pytest.mark.parametrize(("job", "half_way"), [(integral, 16_000), (plan, 4000)])
def test_dask_with_a_worker_killed_half_way(job, half_way, tmp_path):
    def model(x):
        with (tmp_path / "points").open("ab") as log:
            log.write(bytes(len(x)))
            if log.tell() > half_way:
                try:
                    (tmp_path / "killed").touch(exist_ok=False)
                    os.kill(os.getpid(), signal.SIGKILL)
                except FileExistsError:
                    pass
        (tmp_path / f"worker-{os.getpid()}").touch()
        return np.tanh(x)

    options = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": None, "local_directory": tmp_path}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **options) as cluster,
        Client(cluster) as client,
    ):
        assert job(model, client.get_executor()) == job(np.tanh)
    workers = {path.name for path in tmp_path.glob("worker-*") if path.is_file()}
    assert (tmp_path / "killed").exists() and len(workers) >= 2 and f"worker-{os.getpid()}" not in workers


@pytest.mark.parametrize("options", [{}, {"retries": 2}])
def test_dask_runs_a_failed_task_again(options, tmp_path):
    def fails_once(x):
        try:
            (tmp_path / "failed").touch(exist_ok=False)
        except FileExistsError:
            return np.tanh(x)
        raise ValueError("lost")

    cluster = LocalCluster(n_workers=1, processes=True, host="127.0.0.1", scheduler_port=0, dashboard_address=None)
    with cluster, Client(cluster) as client:
        assert integral(fails_once, client.get_executor(**options)) == integral(np.tanh)
