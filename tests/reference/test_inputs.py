"""Every export against one table of the inputs that people bring: the right number, or an InputError."""

import math
from decimal import Decimal
from fractions import Fraction as F
from functools import partial

import numpy as np
import pandas as pd
import pytest

import mnl_ref as m
from mnl_ref import engine, files, oracle

V, R, SHOP = [100, 120, 3], [100, 90, 110], m.Instance([0.5, 0.2], [1, 0.9])


def observed(factory, **arguments):
    policy = factory(**arguments)
    return [step.offered for step in m.steps(policy, m.Instance([0.5] * 3, R), 5, 0)]


def policy(factory, **more):
    return partial(observed, factory), {"revenues": R, "constraint": m.Cardinality(2), **more}


def solved(constraint):
    return lambda **arguments: m.best_assortment(V, R, constraint(**arguments))


def with_policy(function):
    return lambda policy, **rest: function(
        m.UCB([1, 0.9], m.Cardinality(1)) if isinstance(policy, str) and policy == "new" else policy, **rest
    )


def written(customers, names, path=None):
    files.write_log(FOLDER[0] / "log.csv", customers, names)
    return list(files.read_log(FOLDER[0] / "log.csv", names))


FOLDER = []
# name: how to call it, and good arguments. Each number fits an int8, and products of them do not.
CALLS = {
    "choice_probabilities": (
        m.choice_probabilities,
        {"assortment": [0, 1], "attractions": V, "no_purchase": 100},
    ),
    "expected_revenue": (
        m.expected_revenue,
        {"assortment": [0, 1], "attractions": V, "revenues": R, "no_purchase": 100},
    ),
    "sample_choice": (
        lambda **given: m.sample_choice(rng=np.random.default_rng(3), **given),
        {"assortment": [0, 1], "attractions": V, "no_purchase": 100},
    ),
    "best_assortment": (
        m.best_assortment,
        {"attractions": V, "revenues": R, "constraint": m.Cardinality(1), "no_purchase": 100},
    ),
    "Instance": (
        lambda **given: m.solve(m.Instance(**given)),
        {"attractions": V, "revenues": R, "constraint": m.Cardinality(1), "no_purchase": 100},
    ),
    "solve": (m.solve, {"instance": SHOP}),
    "gap": (m.gap, {"instance": SHOP}),
    "Cardinality": (solved(m.Cardinality), {"max_size": 1}),
    "Partition": (solved(m.Partition), {"groups": [[0, 2], [1]], "limits": [1, 0], "max_size": 127}),
    "Linear": (solved(m.Linear), {"matrix": [[1, 0, 1], [0, 1, 0]], "bounds": [1, 0]}),
    "joint_display": (m.joint_display, {"n_products": 70, "capacities": [2, 1]}),
    "Estimates": (lambda n_products: m.Estimates(n_products).means.tolist(), {"n_products": 3}),
    "confidence_scale": (m.confidence_scale, {"n_products": 100, "epoch": 127, "constant": 48}),
    "upper_bound": (m.upper_bound, {"mean": 100, "epochs_offered": 2, "scale": 120}),
    "general_upper_bound": (m.general_upper_bound, {"mean": 100, "epochs_offered": 2, "scale": 120}),
    "chernoff_rate": (m.chernoff_rate, {"mean": 127, "attraction": 100}),
    "kl_bound": (m.kl_bound, {"mean": 127, "epochs_offered": 100, "level": 3}),
    "separated_instance": (m.separated_instance, {"epsilon": 127}),
    "hard_arms": (m.hard_arms, {"n_arms": 100, "alpha": 0.5, "horizon": 100, "best_arm": 1}),
    "hard_instance": (
        m.hard_instance,
        {"n_arms": 100, "max_size": 2, "alpha": 0.5, "horizon": 100, "best_arm": 1},
    ),
    "hard_unconstrained_instance": (
        m.hard_unconstrained_instance,
        {"n_products": 3, "horizon": 100, "biased": True},
    ),
    "UCB": policy(m.UCB, constant=48),
    "GeneralUCB": policy(m.GeneralUCB, constant=48),
    "KLUCB": policy(m.KLUCB),
    "Thompson": policy(m.Thompson, seed=3),
    "ExploreThenExploit": policy(m.ExploreThenExploit, horizon=100, period=2),
    "simulate": (
        with_policy(m.simulate),
        {"policy": "new", "instance": SHOP, "horizon": 127, "seed": 1, "checkpoints": [2, 127]},
    ),
    "steps": (
        with_policy(lambda *a, **k: list(m.steps(*a, **k))),
        {"policy": "new", "instance": SHOP, "horizon": 127, "seed": 1},
    ),
    "run_reduction": (
        with_policy(m.run_reduction),
        {"policy": "new", "means": [1, 0], "max_size": 1, "horizon": 127, "seed": 1},
    ),
    "run_many": (
        lambda **given: engine.run_many(compiled=False, jobs=1, **given).curves.tolist(),
        {"policy": "ucb", "instance": SHOP, "horizon": 20, "runs": 2, "seed": 1, "checkpoints": [2]},
    ),
    "compare": (
        lambda **given: engine.compare(compiled=False, jobs=1, **given).table(),
        {"policies": "ucb", "instances": SHOP, "horizon": 20, "runs": 2, "seed": 1, "checkpoints": [2]},
    ),
    "watch": (
        lambda **given: engine.watch(**given).bounds.tolist(),
        {"policy": "ucb", "instance": SHOP, "horizon": 20, "seed": 1},
    ),
    "with_bound": (lambda bound: engine.with_bound(bound)(R).select(), {"bound": min}),
    "with_rule": (
        lambda **given: engine.with_rule(**given)(R).bounds.tolist(),
        {"rule": lambda seen: np.full(3, seen.memory.size / 100), "memory": 100},
    ),
    "run_seeds": (lambda **given: engine.run_seeds(**given)[1], {"seed": 127, "run": 127}),
    "replay": (
        lambda **given: oracle.replay(explain_timeout=0, **given).first_divergence,
        {
            "customers": [((0,), None)] * 2,
            "revenues": R,
            "constraint": m.Cardinality(2),
            "names": ["a", "b", "c"],
            "tolerance": 1e-6,
        },
    ),
    "check": (
        lambda **given: oracle.check(m.UCB, **given).verdict,
        {
            "scenarios": ["many-steps"],
            "seed": 1,
            "tolerance": 1e-6,
            "timeout": 100,
            "budget": "quick",
            "algorithm": "ucb",
        },
    ),
    "write_log": (written, {"customers": [((0, 1), 1)], "names": ["a", "b"]}),
}
# These take no numbers, or are results, or take the options of `check`, or have tables of their own.
OTHERS = {
    "POLICIES",
    "Factory",
    "Policy",
    "Constraint",
    "Unconstrained",
    "Run",
    "Runs",
    "Step",
    "Solution",
    "Reduction",
    "Report",
    "Finding",
    "Divergence",
    "check_command",
    "conformance_tests",
    "check_optimizer",
    "check_sampler",
    "Catalog",
    "read_catalog",
    "read_log",
    "save_figure",
    "Comparison",
    "Learning",
    "EpochPolicy",
    "Seen",
}
ARGUMENTS = [(name, argument) for name, (_, good) in CALLS.items() for argument in good]
# What a message may call an argument, besides its name.
SPOKEN = {
    "assortment": "product",
    "checkpoints": "a checkpoint",
    "customers": "customer 1",
    "instances": "instance",
    "policies": "policy",
    "n_arms": "the number of arms",
    "n_products": "the number of products",
    "no_purchase": "the no-purchase weight",
    "scenarios": "scenario",
}
ALWAYS_BAD = [
    math.nan,
    math.inf,
    -1,
    -0.5,
    1j,
    object(),
    {"a": 1},
    {0: 2, 7: 1},
    pd.NA,
    np.timedelta64(1, "D"),
    m.Cardinality,
]


@pytest.fixture(autouse=True)
def folder(tmp_path):
    FOLDER[:] = [tmp_path]


def same_meaning(value):
    """Other ways to pass the same thing."""
    if type(value) is int:
        yield from (np.int8(value), np.uint8(value), np.int64(value))
    if isinstance(value, list) and not isinstance(value[0], list | tuple):
        yield from (
            tuple(value),
            np.array(value),
            pd.Series(value, index=[f"row {k}" for k in range(len(value))]),
        )
        yield pd.Series(value, index=range(len(value))[::-1])
        if type(value[0]) is int:
            yield from (
                np.array(value, np.int8),
                pd.Series(value, dtype="uint8"),
                pd.Series(value, dtype="Int64"),
            )
            yield list(np.array(value, np.int8))
    if isinstance(value, list) and isinstance(value[0], list) and len(value[0]) == len(value[1]):
        yield from (np.array(value, np.int8), pd.DataFrame(value))


def spoilt(name, argument, value):
    yield from ALWAYS_BAD
    if isinstance(value, list):
        if argument != "checkpoints" or name == "simulate":  # the engine takes a count
            yield 3
        if type(value[0]) is int:
            yield from ([*value[:-1], bad] for bad in (math.nan, None, "x", 1j, [1]))
            yield from (
                pd.Series([*value[:-1], None], dtype="Int64"),
                np.ma.masked_equal(value, value[-1]),
                np.array([value]),
            )
            if argument != "bounds":
                yield [*value[:-1], -1]
            if argument not in ("assortment", "checkpoints"):
                yield set(value)
    elif not isinstance(value, bool | str):
        yield "x"
    if argument == "constraint":
        yield from (0, 2, {}, [], False)


def test_the_table_covers_every_export():
    for module in (m, engine, files, oracle):
        for name in module.__all__:
            export = getattr(module, name)
            assert name in CALLS.keys() | OTHERS or issubclass(export, Exception), name


@pytest.mark.parametrize(("name", "argument"), ARGUMENTS)
def test_the_same_input_in_another_form_gives_the_same_answer(name, argument):
    call, good = CALLS[name]
    expected = call(**good)
    for value in same_meaning(good[argument]):
        assert call(**good | {argument: value}) == expected, repr(value)
    assert call(**good) == expected


@pytest.mark.parametrize(("name", "argument"), ARGUMENTS)
def test_bad_input_gives_an_input_error_that_names_the_argument(name, argument):
    call, good = CALLS[name]
    for value in spoilt(name, argument, good[argument]):
        if value is m.Cardinality and argument.startswith("polic") and name in engine.__all__:
            continue  # it is callable, and what a factory raises is the caller's own
        if argument == "checkpoints" and name in engine.__all__ and isinstance(value, dict) and 7 in value:
            continue  # its keys are checkpoints, and the engine drops a 0
        with pytest.raises(m.InputError, match=rf"\b({argument}|{SPOKEN.get(argument, argument)})\b"):
            print(repr(value), call(**good | {argument: value}))


def test_values_worked_by_hand():
    small = np.array([100, 120], np.int8)
    assert m.expected_revenue([0, 1], small, small, np.int8(100)) == pytest.approx(24_400 / 320)
    assert m.expected_revenue([0], pd.Series([1, 3], index=[1, 0]), [Decimal(2), Decimal(5)]) == 1
    assert m.expected_revenue([0], [F(1, 3)], [1]) == F(1, 4)
    assert m.expected_revenue([0], {1: 3, 0: 1}, {1: 5, 0: 2}) == 1
    assert m.upper_bound(np.array([[4], [0]]), np.array([[2], [3]]), 18).tolist() == [[19], [6]]
    assert m.upper_bound(pd.Series([4, 0], index=[1, 0]), [2, 3], 18).tolist() == [19, 6]
    assert m.chernoff_rate(0, 1e30) == pytest.approx(30 * math.log(10))


@pytest.mark.parametrize(
    "call",
    [
        lambda: files.read_catalog(3),
        lambda: files.Catalog(("a",), (1,), (1,), ("g",)).constraint(group_limits=2),
    ],
)
def test_what_has_no_right_number_is_refused(call):
    with pytest.raises(m.InputError):
        call()


SWITCHES = [
    ("explore_all", partial(m.GeneralUCB, [1])),
    ("upper", partial(m.kl_bound, 0.5, 1, 1)),
    ("biased", partial(m.hard_unconstrained_instance, 2, 1)),
    ("trace", lambda trace: m.simulate(m.UCB([1, 1]), SHOP, 1, 0, trace=trace)),
    ("trace", partial(engine.run_many, "ucb", SHOP, 1, 1, 0)),
    ("compiled", partial(engine.run_many, "ucb", SHOP, 1, 1, 0)),
    ("attractions", partial(files.read_catalog, "absent.csv")),
    ("groups", partial(files.read_catalog, "absent.csv")),
    ("share_core", partial(oracle.check_command, "absent-program")),
]


@pytest.mark.parametrize("word", ["false", "no", "", 2, [False]])
@pytest.mark.parametrize(("switch", "call"), SWITCHES)
def test_a_word_is_not_a_switch(switch, call, word):
    with pytest.raises(m.InputError) as caught:
        call(**{switch: word})
    assert str(caught.value) == f"{switch} must be True or False, not {word!r}"


def test_a_warning_points_at_the_callers_line():
    with pytest.warns(m.AssumptionWarning) as caught:
        m.simulate(m.UCB([1]), m.Instance([2], [1]), 1, 0)
    assert caught[0].filename == __file__
