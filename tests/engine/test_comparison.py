"""`compare` and `watch`: their numbers, tables and figures."""

import math
import random
import re
from functools import partial

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import mnl_ref as m
from docs.examples import mine
from mnl_ref.engine import EpochPolicy, compare, comparison, run_many, run_seeds, watch, with_bound
from mnl_ref.files import save_figure
from proofs_checks.formal import slack
from tests.audit.coq_files import stated
from tests.engine import bounds

pytestmark = pytest.mark.xdist_group("engine")
INSTANCES = {epsilon: m.separated_instance(epsilon) for epsilon in (0.25, 0.05)}
PAPER = INSTANCES[0.25]
SHARED = np.random.default_rng(0)
REPAIRED = partial(m.GeneralUCB, explore_all=True)


@pytest.fixture(scope="module")
def result():
    return compare(
        ["ucb", partial(m.UCB, constant=2), with_bound(bounds.capped)], INSTANCES, 2000, 3, 5, checkpoints=4
    )


def test_each_pair_is_the_run_of_its_policy_on_its_instance(result):
    assert result.policies == ("ucb", "UCB(constant=2)", "capped")
    customers, _ = run_seeds(5, 2)
    instance = INSTANCES[0.05]
    policy = m.UCB(instance.revenues, instance.constraint, constant=2)
    alone = m.simulate(policy, instance, 2000, customers, checkpoints=[500, 1000, 1500, 2000])
    assert result["UCB(constant=2)", 0.05].curves[2] == pytest.approx(alone.curve)

    frame = pd.DataFrame(result.table())
    assert list(frame) == ["policy", "instance", "run", "customers", "regret"]
    assert len(frame.drop_duplicates(list(frame)[:4])) == len(frame) == 3 * 2 * 3 * 4
    rows = frame.query("policy == 'UCB(constant=2)' and instance == 0.05 and run == 2")
    assert rows.customers.tolist() == [500, 1000, 1500, 2000]
    assert rows.regret.tolist() == pytest.approx(alone.curve)

    final = frame.query("policy == 'capped' and instance == 0.25 and customers == 2000").regret
    assert re.search(rf"capped +0.25 +{final.mean():.2f} +{final.sem():.2f}\n", repr(result))
    with pytest.raises(KeyError, match="not a pair"):
        result["ucb"]
    assert list(result)[:2] == [("ucb", 0.25), ("UCB(constant=2)", 0.25)]
    sweep = compare({c: partial(m.UCB, constant=c) for c in np.array([1.0, 2.0])}, PAPER, 2000, 3, 5)
    assert sweep[np.float64(2)].regrets == pytest.approx(result["UCB(constant=2)", 0.25].regrets)


def test_a_bad_policy_is_refused_before_any_run():
    shares = []
    with pytest.raises(m.InputError, match=r"^UCB\(constant=-1\): the constant must be"):
        compare(["ucb", partial(m.UCB, constant=-1)], PAPER, 99, 1, 0, progress=shares.append)
    with pytest.raises(m.InputError, match="same name"):
        compare([with_bound(lambda *point: 1), with_bound(lambda *point: 2)], PAPER, 99, 1, 0)
    assert shares == []
    assert compare(["ucb", "kl-ucb"], PAPER, 99, 1, 0, progress=shares.append)["kl-ucb"].compiled
    assert {0.5, 1} <= set(shares)


@pytest.mark.parametrize(
    ("checkpoints", "expected"),
    [
        (3, [334, 667, 1000]),
        (5000, list(range(1, 1001))),
        ("linspace", list(range(10, 1001, 10))),
        (np.linspace(0, 1000, 5), [250, 500, 750, 1000]),
        (np.geomspace(1, 1000, 4), [1, 10, 100, 1000]),
        (np.geomspace(1, 2, 9), [1, 2, 1000]),
        ("geomspace", sorted({round(1000 ** (k / 99)) for k in range(100)})),
    ],
)
def test_checkpoints(checkpoints, expected):
    assert run_many("ucb", PAPER, 1000, 1, 0, checkpoints=checkpoints).checkpoints.tolist() == expected


@pytest.mark.parametrize("checkpoints", [0, 2.5, True, 10**7, "log", [-0.2], [1001.0], [True]])
def test_bad_checkpoints(checkpoints):
    with pytest.raises(m.InputError, match="checkpoint"):
        run_many("ucb", PAPER, 1000, 1, 0, checkpoints=checkpoints)


@pytest.mark.parametrize(
    ("policy", "theorem", "largest"),
    [
        ("ucb", "Theorem_1_sharp", 1),
        (partial(m.UCB, constant=8), "Regret_from_8_up", 1),
        (partial(m.UCB, constant=100.5), "Regret_from_8_up", 1),
        ("kl-ucb", "KL_UCB_regret", 1),
        (REPAIRED, "Theorem_4_repaired", 7),
    ],
)
def test_a_proved_bound_is_the_one_that_coq_states(policy, theorem, largest):
    statement = stated(theorem, getattr(policy, "keywords", {}).get("constant"))
    unit = m.Instance([0.2, largest, 0.5], [1, 0.3, 0.8], m.Cardinality(2))
    scaled = m.Instance([0.6, 3 * largest, 1.5], [40, 12, 32], m.Cardinality(2), no_purchase=3)
    result = compare({"it": policy}, [unit, scaled], 5000, 1, 0, checkpoints=[1, 30])
    expected = np.array([slack.bound(statement, unit, horizon) for horizon in (1, 30, 5000)])
    assert result.proved["it", 0] == pytest.approx(expected, rel=1e-12)
    assert result.proved["it", 1] == pytest.approx(40 * expected, rel=1e-12)
    assert result["it", 1].curves == pytest.approx(40 * result["it", 0].curves)


class Subclass(m.UCB):
    pass


@pytest.mark.filterwarnings("ignore::mnl_ref.AssumptionWarning")
@pytest.mark.parametrize(
    ("policy", "instance"),
    [
        ("general-ucb", PAPER),
        ("thompson", PAPER),
        (partial(m.UCB, constant=7.99), PAPER),
        (partial(REPAIRED, constant=47), PAPER),
        (Subclass, PAPER),
        (lambda revenues, *rest: m.UCB(revenues, m.Cardinality(1)), PAPER),
        (with_bound(bounds.wavy), PAPER),
        ("ucb", m.Instance([0.5], [1], no_purchase=0.4)),
        ("kl-ucb", m.Instance([1.1], [1])),
        (REPAIRED, m.Instance([0.5, 0.5], [1, 1], m.Partition([[0]], [0]))),
    ],
)
def test_no_bound_is_claimed_outside_its_theorem(policy, instance):
    assert compare(policy, instance, 5, 1, 0, compiled=False, jobs=1).proved == {}


def test_the_figure_shows_the_results(result):
    panels = Figure().subplots(1, 2)
    assert result.plot(panels, log="xy", proved=True) is panels[0].figure
    axes = panels[1]
    assert (axes.get_title(), axes.get_xscale(), axes.get_yscale()) == ("instance 0.05", "log", "log")
    lines = {line.get_label(): line for line in axes.lines}
    assert list(lines) == ["ucb", "proved bound for ucb", "UCB(constant=2)", "capped"]
    assert lines["proved bound for ucb"].get_ydata().tolist() == result.proved["ucb", 0.05].tolist()
    runs = pd.DataFrame(result["capped", 0.05].curves)
    assert lines["capped"].get_ydata() == pytest.approx(runs.mean())
    band = axes.collections[-1].get_paths()[0].vertices
    at_the_end = band[band[:, 0] == 2000, 1]
    assert [at_the_end.min(), at_the_end.max()] == pytest.approx(
        runs[3].mean() + np.array([-2, 2]) * runs[3].sem()
    )


def test_lines_differ_without_colour(result):
    axes = Figure().subplots()
    result.plot(axes)
    result.plot(axes)
    assert len({(line.get_linestyle(), line.get_marker()) for line in axes.lines}) == len(axes.lines) == 12
    assert (axes.get_yscale(), axes.get_ylim()[0]) == ("linear", 0)
    assert len(result.plot(Figure(), proved=True).legends[0].get_texts()) == 4
    with pytest.raises(m.InputError, match="2 panels, but 3 axes"):
        result.plot(Figure().subplots(3))


def test_the_users_size_and_scale_are_kept(result):
    assert result.plot(Figure(figsize=(7, 3))).get_size_inches().tolist() == [7, 3]
    axes = Figure().add_subplot(yscale="log")
    result.plot(axes)
    assert axes.get_yscale() == "log"


def test_final_regret_against_a_parameter(result):
    line = result.plot_final(Figure()).axes[0].containers[2].lines[0]
    assert list(line.get_xdata()) == [0.05, 0.25]
    assert list(line.get_ydata()) == pytest.approx([result["capped", e].regrets.mean() for e in (0.05, 0.25)])
    line = result.plot_final(Figure(), against="policy").axes[0].containers[0].lines[0]
    assert list(line.get_ydata()) == pytest.approx([result[p, 0.25].regrets.mean() for p in result.policies])


def test_a_pdf_has_no_type_3_font(result, tmp_path):
    figure = result.plot(Figure(), log="y")
    save_figure(figure, tmp_path / "ours.pdf")
    figure.savefig(tmp_path / "default.pdf")
    assert b"/Type3" not in (tmp_path / "ours.pdf").read_bytes()
    assert b"/Type3" in (tmp_path / "default.pdf").read_bytes()  # so matplotlib's settings are as they were


def test_watching_gives_the_counts_of_run_0():
    instance = m.Instance([1.0, 0.4, 0.8], [1, 1, 0.1], m.Cardinality(1), no_purchase=2)
    seen = watch(partial(m.UCB, constant=0.5), instance, 300, 4)
    trace = run_many(partial(m.UCB, constant=0.5), instance, 300, 1, 4, trace=True).trace(0)
    assert seen.customers.tolist() == [t for t, step in enumerate(trace, 1) if step.chosen is None]
    assert seen.attractions.tolist() == [0.5, 0.2, 0.4]
    for epoch, served in enumerate(seen.customers, 1):
        for i in range(3):
            offered = sum(i in step.offered and step.chosen is None for step in trace[:served])
            mean = sum(step.chosen == i for step in trace[:served]) / offered if offered else math.nan
            bound = bounds.paper(mean, offered, epoch, 3, 0.5) if offered else 1
            assert seen.offered[epoch - 1, i] == (i in trace[served - 1].offered)
            assert [seen.means[epoch - 1, i], seen.bounds[epoch - 1, i]] == pytest.approx(
                [mean, bound], nan_ok=True
            )

    (axes,) = seen.plot(Figure(), products=[1], names=["a", "$1 or $2", "c"]).axes
    lines = {line.get_label(): line.get_ydata() for line in axes.lines}
    assert (axes.get_title(), axes.title.get_parse_math(), lines["true attraction"][0]) == (
        "$1 or $2",
        False,
        0.2,
    )
    np.testing.assert_array_equal([lines["estimate"], lines["bound"]], [seen.means[:, 1], seen.bounds[:, 1]])


class Noisy(EpochPolicy):
    """Its bounds draw from every kind of generator, and it reads them in only some epochs."""

    every = 1

    @property
    def bounds(self):
        noise = self.rng.random(10) + random.random() * SHARED.random(10)
        return self.estimates.means + noise

    def choose(self):
        values = self.rng.random(10) if self.estimates.epochs % self.every else self.bounds
        return m.best_assortment(values, self.revenues, self.constraint)


class Seldom(Noisy):
    every = 3


@pytest.mark.parametrize("policy", [Noisy, Seldom, mine.correlated, mine.lazy])
def test_watching_changes_no_run(policy):
    seen = watch(policy, PAPER, 300, 2)
    trace = run_many(policy, PAPER, 300, 1, 2, trace=True, compiled=False).trace(0)
    offers = [step.offered for step in trace if step.chosen is None]
    assert [tuple(np.flatnonzero(row)) for row in seen.offered] == offers
    if policy is not Seldom:  # the bounds shown are those that decided the next offer
        assert [
            m.best_assortment(row, PAPER.revenues, PAPER.constraint)[0] for row in seen.bounds[:-1]
        ] == offers[1:]


def test_a_policy_that_cannot_be_copied_can_be_watched():
    class Showing(EpochPolicy):
        bounds = property(lambda self: self.estimates.means + 1)

        def choose(self):
            self.waiting = (product for product in range(3))
            return [0]

    seen = watch(Showing, PAPER, 30, 0)
    assert seen.bounds[:, 0].tolist() == (seen.means[:, 0] + 1).tolist()


def test_results_are_equal_if_their_numbers_are():
    for make in (partial(run_many, runs=2), partial(compare, runs=2), watch):
        first, again, other = (make("ucb", PAPER, 50, seed=seed) for seed in (1, 1, 2))
        assert (first == again, first == other, first != other, first == 3) == (True, False, True, False)


def test_a_small_regret_keeps_its_digits():
    result = compare("ucb", m.Instance([0.5, 0.4, 0.9], [2e-5, 1e-5, 1e-6]), 500, 2, 0)
    shown = list(map(float, str(result).split()[-2:]))
    assert shown == pytest.approx([result["ucb"].mean[-1], result["ucb"].stderr[-1]], rel=0.05)


@pytest.mark.parametrize(
    "wrong",
    [
        {"progress": 3},
        {"jobs": 0},
        {"compiled": "no"},
        {"runs": 10**6, "checkpoints": 9, "instances": [PAPER, m.Instance([0.5] * 200, [1] * 200)]},
    ],
)
def test_every_argument_is_checked_before_the_first_run(wrong, monkeypatch):
    monkeypatch.setattr(comparison, "carry_out", pytest.fail)
    with pytest.raises(m.InputError):
        compare(**{"policies": "ucb", "instances": PAPER, "horizon": 9, "runs": 2, "seed": 0} | wrong)


def test_a_late_failure_carries_what_had_finished():
    class Late(m.UCB):
        def observe(self, choice):
            if self.n_products == 1:
                raise KeyError("mine")
            super().observe(choice)

    with pytest.raises(KeyError, match="mine") as caught:
        compare(["kl-ucb", Late], [PAPER, m.Instance([1], [1])], 50, 2, 0, compiled=False, jobs=1)
    finished = caught.value.finished
    assert list(finished) == [("kl-ucb", 0), ("Late", 0), ("kl-ucb", 1)]
    assert finished["Late", 0].regrets == pytest.approx(run_many("ucb", PAPER, 50, 2, 0).regrets)
    assert [len(axes.lines) for axes in finished.plot(Figure()).axes] == [2, 1]
    assert [len(bars.lines[0].get_xdata()) for bars in finished.plot_final(Figure()).axes[0].containers] == [
        2,
        1,
    ]


def test_watching_other_policies():
    axes = watch("thompson", PAPER, 30, 0).plot(Figure(), products=[0]).axes[0]
    assert [line.get_label() for line in axes.lines] == ["true attraction", "estimate"]
    with pytest.raises(m.InputError, match="only a policy with `estimates`"):
        watch("explore-then-exploit", PAPER, 30, 0)
    with pytest.raises(m.InputError, match="at most 1,000,000"):
        watch("ucb", PAPER, 10**6 + 1, 0)


def test_objects_print_what_matters_and_stay_short():
    large = m.Instance([0.5] * 5000, [1] * 5000, m.Cardinality(3))
    policy = m.GeneralUCB(large.revenues, large.constraint, constant=2)
    run = m.simulate(policy, large, 200, 0, trace=True)
    runs = run_many("ucb", PAPER, 2000, 3, 0, checkpoints=999)
    for thing, words in (
        (large, "constraint=Cardinality(max_size=3)"),
        (
            policy,
            f"constant=2.0, estimates=Estimates(epochs={sum(step.chosen is None for step in run.trace)},",
        ),
        (run, f"regret={run.regret}"),
        (runs, f"3 of 2,000 customers, mean regret {runs.regrets.mean():.6g}"),
    ):
        assert words in repr(thing)
        assert len(repr(thing)) < 700
    assert repr(m.Instance([1], [2])) == (
        "Instance(attractions=(1.0,), revenues=(2.0,), constraint=Unconstrained(), no_purchase=1)"
    )
