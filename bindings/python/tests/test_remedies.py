"""Each case provokes an error or a warning, finds its advice in the message, follows that, and succeeds."""

import re
import warnings

import numpy as np
import pytest
from scipy import stats

import prenet
from prenet import Copula, Engine, Ensemble, Lattice

NORMAL = stats.norm()
LATTICE = Lattice([1, 374, 428], 1021)
NET = prenet.table("tuned", 2, 6)


def first(x):
    return x[:, 0]


def mean(inputs, f=first, **settings):
    return prenet.expectation(f, inputs, **{"budget": 64} | settings)


def second_step(keys):
    ensemble = Ensemble(seed=7)
    ensemble.step(np.zeros(4))
    return ensemble.step(keys)


def after_one(draw):
    engine = Engine(1, rng=7)
    engine.random(1)
    return draw(engine)


def then(later):
    """A function that returns one real output at its first call, and `later` after that."""
    functions = iter([first])
    return lambda x: next(functions, later)(x)


def stored_plan(inputs):
    return prenet.fit(first, inputs, budget=128)


# The advice, the attempt, its bad argument, and one argument for each remedy.
CASES = [
    ("give a whole number", lambda d: Engine(d), 2.5, 2),
    ("give a whole number from 1 to 1020", lambda draws: Ensemble(draws), 0, 1020),
    ("a whole number, a Generator, or None", lambda seed: mean(1, seed=seed), "7", 7, np.random.default_rng(7), None),
    ("not both", lambda size: prenet.integrate(first, 1, **size), {"log2_points": 4, "points": 16}, {"points": 16}),
    ("not both", lambda goal: prenet.integrate(first, 1, **goal), {"log2_points": 4, "rtol": 0.1}, {"rtol": 0.1}),
    ("not both", lambda seeds: Engine(1, **seeds), {"rng": 1, "seed": 1}, {"rng": 1}, {"seed": 1}),
    (
        "reset, or use random(2)",
        after_one,
        lambda engine: engine.random_base2(1),
        lambda engine: engine.reset().random_base2(1),
        lambda engine: engine.random(2),
    ),
    (
        "draw random(n) for n in",
        lambda draw: draw(Engine(3, table=LATTICE)),
        lambda engine: engine.random_base2(9),
        lambda engine: engine.random(1021),
    ),
    ("use all 1021", lambda n: Engine(3, table=LATTICE).random(n), 512, 1021),
    ("give a NumPy array", lambda out: Engine(1).random(out=out), [[0.0]], np.zeros((1, 1))),
    ("give float64 or", lambda dtype: Engine(1).random(dtype=dtype), np.float16, np.float32, np.float64),
    ("one for each of 3 columns", lambda count: Engine(3).sample([NORMAL] * count), 2, 1, 3),
    (
        'prenet.table("fixed", d, log2_points)',
        lambda table: Engine(2, table=table),
        "fixed",
        prenet.table("fixed", 2, 6),
    ),
    ("choose among tuned, sequence, fixed, sobol", lambda name: prenet.table(name, 2, 6), "best", "tuned", "fixed"),
    (
        "use Plan.sample, or prenet.integrate",
        lambda use: use(stored_plan(2)),
        lambda plan: Engine(2, table=plan),
        lambda plan: plan.sample(),
        lambda plan: prenet.integrate(first, plan),
    ),
    ("give (n,), or (n, k)", lambda shape: Ensemble().step(np.zeros(shape)), (4, 1, 1), (4,), (4, 2)),
    ("give 1 to 4", lambda keys: Ensemble().step(np.zeros((4, keys))), 5, 4),
    ("such as 4", lambda chains: Ensemble().step(np.zeros(chains)), 3, 4),
    ("keep to one number", second_step, np.zeros((4, 2)), np.zeros((4, 1))),
    ("give one for each chain", lambda count: Ensemble().step(np.zeros(4), np.ones(count)), 3, 4),
    ("take its exponential", lambda weights: Ensemble().step([0, 1], weights), [-1, -2], np.exp([-1, -2])),
    ("give a number of uniforms, or a list", mean, ["normal"], 1, [NORMAL, 2.0]),
    ("give a whole number of uniforms", mean, 2.0, 2, [NORMAL]),
    ("one valid number for each parameter", lambda scale: mean(stats.norm(0, scale)), -1, 1),
    ("give it as uniform()", stored_plan, [stats.zipf(1.5)], [stats.uniform()]),
    ("give (2, 2)", lambda matrix: mean(Copula([NORMAL] * 2, matrix)), [[1]], np.eye(2)),
    ("give it first", lambda pair: prenet.expectation(*pair, budget=64), (1, first), (first, 1)),
    ("it must return shape", lambda f: mean(2, f), np.sum, first),
    ("keep to one", lambda f: mean(2, f, batch=8), then(lambda x: x), first),
    ("return complex ones every time", lambda f: mean(2, f, batch=8), then(lambda x: 1j * first(x)), lambda x: 1j * x),
    ("give a Net or a Lattice", prenet.merit, "tuned", NET, LATTICE),
    ("as shape (n, d)", prenet.discrepancy, [0.5], [[0.5]]),
    ("pass log2_points or points", lambda size: prenet.search(2, **size), {}, {"log2_points": 4}, {"points": 16}),
    ("give a Net", lambda base: prenet.search(2, log2_points=4, base=base), "tuned", NET),
    ("give its first and its last", lambda sizes: prenet.search(2, log2_points=sizes), (3, 4, 5), (3, 5)),
    ("choose among", lambda method: prenet.search(2, log2_points=4, method=method), "best", "joint"),
    (
        "raise the weights",
        lambda weight: prenet.search(2, log2_points=8, construction="lattice", weights=weight),
        1e-20,
        1,
    ),
    ("take more points", lambda size: prenet.integrate(lambda x: x.sum(1) < 0.01, 2, log2_points=size), 2, 16),
]


@pytest.mark.parametrize("case", CASES, ids=[case[0] for case in CASES])
def test_the_advice_works(case):
    advice, attempt, bad, *remedies = case
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        with pytest.raises((TypeError, ValueError, Warning), match=re.escape(advice)):
            attempt(bad)
        for remedy in remedies:
            attempt(remedy)


def test_a_net_is_sent_to_load(tmp_path):
    NET.save(tmp_path / "net.json")
    with pytest.raises(ValueError, match=r"use prenet\.load"):
        prenet.Plan.load(tmp_path / "net.json")
    assert prenet.load(tmp_path / "net.json") == NET
