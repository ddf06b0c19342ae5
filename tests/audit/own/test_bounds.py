"""`check_bound`. Expected chances come from a recursion over histories, and expected constants from the formulas."""

from collections import defaultdict
from functools import cache, partial
from math import ceil, comb, inf, log, sqrt

import pytest
from matplotlib.figure import Figure
from scipy import stats

import mnl_ref as m
import proofs_checks
from mnl_ref.engine import run_many, with_bound
from proofs_checks.formal import slack
from tests.audit.coq_files import stated
from tests.commands import ROOT, audit
from tests.engine.bounds import paper

pytestmark = pytest.mark.xdist_group("own-bounds")  # so that the tests share their reports
check_bound = cache(proofs_checks.check_bound)


def with_scale(mean, offered, scale):
    return mean + sqrt(mean * scale / offered) + scale / offered


def kl(mean, offered, epochs, n):
    return min(1, m.kl_bound(mean, offered, log(n * epochs**2)))


def bernstein(mean, offered, epochs, n, cap=1):
    width = 2 * log(n * epochs**2 + 1) / offered
    return min(cap, mean + sqrt(mean * (1 + mean) * width) + width)


def bisected(mean, offered, epochs, n):
    """A generous KL bound that never quite reaches 1. The policy rounds it to 1, so that is no failure."""
    return min(1 - 1e-15, m.kl_bound(mean, offered, 2 * log(n * epochs**2 + 1)))


def two(mean, offered, epochs, n):
    return paper(mean, offered, epochs, n, 2)


def late(mean, offered, epochs, n):
    return paper(mean, offered, epochs, n, 48 if epochs <= 100_000 else 0.1)


def crowded(mean, offered, epochs, n):
    return paper(mean, offered, epochs, n, 48 if n <= 5000 else 0.1)


def no_n(mean, offered, epochs, n):
    return mean + sqrt(2 * log(epochs + 1) / offered)


def greedy(mean, offered, epochs, n):
    return mean


def dipping(mean, offered, epochs, n):
    """It does not rise with the mean, so its failures are no tail."""
    return mean if 0.42 < mean < 0.43 else paper(mean, offered, epochs, n)


def zero_at_first(mean, offered, epochs, n):
    """With one product it is 0 after an epoch without a sale, so `with_bound` then skips an epoch."""
    return with_scale(mean, offered, (8 if epochs < 20 else 0.01) * log(n * epochs))


SEVEN = partial(paper, constant=7)
SHORT = [no_n, greedy, dipping, zero_at_first, crowded]


@pytest.mark.parametrize("constant", [8, 48, 1000.5])
def test_formula_10_fits_its_own_constant(constant):
    report = check_bound(partial(paper, constant=constant))
    assert (report.verdict, report.constant, report.witness) == ("covered", constant, None)
    instance = m.Instance([0.5] * 3, [1] * 3)
    expected = slack.bound(stated("Regret_in_the_band", constant), instance, 5000)
    assert report.regret(3, 5000) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("bound", "least", "most"),
    [
        (kl, 7.99, 8),
        (bernstein, 7.99, 8),
        (bisected, 15.9, 16),
        # The constants of these two rise with the range, but towards a limit.
        (
            lambda mean, offered, epochs, n: min(1, with_scale(mean, offered, 16 * log(n * epochs + 1))),
            24,
            32,
        ),
        (lambda mean, offered, epochs, n: with_scale(mean, offered, 16 * log(n + epochs)), 31.9, 32),
    ],
)
def test_other_bounds_in_the_band(bound, least, most):
    report = check_bound(bound)
    assert report
    assert report.verdict == "covered"
    assert least <= report.constant <= most


def test_the_constant_7_falls_below_the_band():
    report = check_bound(SEVEN)
    assert (report.verdict, report.constant, report.witness) == ("open", None, None)
    mean, offered, epochs, n = report.point[:4]
    value = SEVEN(mean, offered, epochs, n)
    assert value < 1
    assert offered * (mean * log(mean / value) - (1 + mean) * log((1 + mean) / (1 + value))) < log(
        n * epochs**2
    )
    assert not report


@pytest.mark.parametrize(
    ("bound", "sizes"), [(SEVEN, (10, 1000)), (kl, (10**6 + 1, 1000)), (kl, (10, 10**9 + 1)), (kl, (0, 1000))]
)
def test_no_regret_is_promised_beyond_the_evidence(bound, sizes):
    assert check_bound(kl).regret(10**6, 10**9) > 0
    with pytest.raises(m.InputError):
        check_bound(bound).regret(*sizes)


@pytest.mark.parametrize(
    "bound",
    [
        lambda mean, offered, epochs, n: 1,
        lambda mean, offered, epochs, n: min(1, mean + sqrt(8 * log(n * epochs**2 + 1) / offered)),
        lambda mean, offered, epochs, n: paper(mean, offered, epochs, n, 8 * log(log(epochs + 20))),
        lambda mean, offered, epochs, n: paper(mean, offered, epochs, n, 8 + log(n)),
        partial(bernstein, cap=inf),
        lambda mean, offered, epochs, n: min(1, with_scale(mean, offered, 8 * log(n + 2) * log(epochs + 2))),
        lambda mean, offered, epochs, n: paper(mean, offered, epochs, n, 8 + log(max(1, mean))),
    ],
    ids=["constant", "hoeffding", "log-log", "products", "mean", "two-logarithms", "logarithm-of-the-mean"],
)
def test_a_constant_that_keeps_growing_is_no_fit(bound):
    report = check_bound(bound)
    assert (report.verdict, report.constant) == ("open", None)
    assert bound(*report.point[:4]) > paper(*report.point[:4], 8)


def test_only_counts_that_can_occur_are_judged():
    def wrong_elsewhere(mean, offered, epochs, n):
        can_occur = offered <= epochs and mean == round(mean * offered) / offered
        return paper(mean, offered, epochs, n) if can_occur else 0

    report = check_bound(wrong_elsewhere)
    assert report.constant == 48
    assert report.plot(Figure()).axes[0].lines[0].get_ydata().min() > 0


def test_the_report_gives_the_points_that_were_tried():
    asked = set()
    text = str(check_bound(lambda *point: asked.add(point) or paper(*point)))
    assert f" {len(asked):,} " in text
    for largest in map(max, zip(*asked, strict=True)):
        assert f" {largest:,.0f}" in text


def test_a_low_bound_in_a_history_that_we_cannot_steer_is_open():
    def low_if_rested(mean, offered, epochs, n):
        return mean if offered < epochs else paper(mean, offered, epochs, n)

    assert check_bound(low_if_rested).verdict == "open"


def chance_by_histories(bound, v, n, epochs):
    """Follow the law of (Tᵢ, sales) through the epochs. As in `with_bound`, a bound of 0 drops the product."""
    law = {(0, 0): 1.0}
    for epoch in range(epochs):
        after = defaultdict(float)
        for (offered, sales), chance in law.items():
            if offered and bound(sales / offered, offered, epoch, n) == 0:
                after[offered, sales] += chance
            elif chance > 1e-18:
                for count in range(60):
                    after[offered + 1, sales + count] += chance * (v / (1 + v)) ** count / (1 + v)
        law = after
    return sum(chance for (k, sales), chance in law.items() if bound(sales / k, k, epochs, n) < v)


@pytest.mark.parametrize("bound", SHORT)
def test_a_witness_has_the_chance_of_the_real_histories(bound):
    report = check_bound(bound)
    found = report.witness
    assert (report.verdict, report.constant) == ("refuted", None)
    assert not report
    assert bound(*report.point[:4]) < found.attraction <= 1
    assert found.chance > found.allowed == 6 / (found.instance.n_products * found.epochs)
    expected = chance_by_histories(bound, found.attraction, found.n_products, found.epochs)
    assert found.chance == pytest.approx(expected, rel=1e-9)


def test_the_constant_2_is_refuted_in_whole_numbers():
    found = check_bound(two).witness
    n = found.epochs
    v = round(1000 * found.attraction)
    low = [sales for sales in range(n) if two(sales / n, n, n, found.n_products) < found.attraction]
    top = max(low)
    ways = sum(comb(n + sales - 1, sales) * v**sales * (1000 + v) ** (top - sales) for sales in low)
    chance = 1000**n * ways / (1000 + v) ** (n + top)
    assert found.chance == pytest.approx(chance, rel=1e-9)
    assert chance > 6 / (found.n_products * n)


def test_a_witness_lies_where_the_bound_fails():
    assert check_bound(late).witness.epochs > 100_000
    assert check_bound(crowded).witness.n_products > 5000


def agrees(found, failures, runs):
    """Each of the two tests has a false-alarm rate of 1e-4."""
    assert stats.binomtest(failures, runs, found.chance).pvalue > 1e-4
    assert stats.binomtest(failures, runs, found.allowed, alternative="greater").pvalue < 1e-4


def test_the_plain_loop_breaks_the_lemma_on_the_witness():
    found = check_bound(no_n).witness
    failures = 0
    for seed in range(600):
        policy = with_bound(no_n)(found.instance.revenues)
        customers = m.steps(policy, found.instance, 1000, seed)
        while policy.estimates.epochs < found.epochs:
            next(customers)
        failures += int(policy.bounds[0] < found.attraction)
    agrees(found, failures, 600)


@pytest.mark.parametrize(
    "bound", [late, *(pytest.param(bound, marks=pytest.mark.slow) for bound in [two, *SHORT])]
)
def test_the_witness_simulates_itself(bound):
    found = check_bound(bound).witness
    runs = ceil(50 * found.chance / (found.chance - found.allowed) ** 2)
    agrees(found, round(runs * found.simulate(runs, seed=0)), runs)


def test_two_seeds_share_no_runs(monkeypatch):
    seeds = []

    def noting(policy, instance, horizon, runs, seed, trace):
        seeds.append(seed)
        return run_many(policy, instance, horizon, runs, seed, trace=trace, compiled=False, jobs=1)

    monkeypatch.setattr("proofs_checks.bounds.witness.run_many", noting)
    monkeypatch.setattr(
        "proofs_checks.bounds.witness.TRACED", 1
    )  # each run is a batch, as with many products
    for seed in (0, 1):
        check_bound(no_n).witness.simulate(3, seed)
    assert len(set(seeds)) == 6


def test_the_figure_shows_the_bound_and_the_band():
    report = check_bound(SEVEN)
    axes = Figure().subplots()
    assert report.plot(axes) is axes.figure
    counts = report.point[1:4]
    means, margins = axes.lines[0].get_data()
    assert margins + means == pytest.approx([SEVEN(mean, *counts) for mean in means])
    mean = report.point.mean
    assert axes.lines[1].get_xydata()[0] == pytest.approx([mean, SEVEN(mean, *counts) - mean])
    outline = axes.collections[0].get_paths()[0].vertices
    mean = means[100]
    edges = mean + outline[outline[:, 0] == mean, 1]
    assert sorted(edges) == pytest.approx([kl(mean, *counts), paper(mean, *counts)])


@pytest.mark.parametrize(
    ("bound", "cause"),
    [
        ("ucb", "must be a function"),
        (with_bound(paper), "with_bound"),
        (lambda mean: mean, "arguments"),
        (lambda mean, offered, epochs, n: 1 / (epochs - 1000), "gave -0.001.* ℓ = 1 "),
        (lambda mean, offered, epochs, n: 1 / (n < 1e6), "ZeroDivisionError.* N = 1,000,000"),
    ],
)
def test_what_is_no_bound_is_refused(bound, cause):
    with pytest.raises(m.InputError, match=cause):
        check_bound(bound)


@pytest.mark.parametrize(
    ("constant", "status", "verdict"), [(8, 0, "covered"), (2, 1, "refuted"), (7, 2, "open")]
)
def test_the_command(tmp_path, constant, status, verdict):
    bound = f"{ROOT / 'tests' / 'engine' / 'bounds.py'}:paper:constant={constant}"
    done = audit("--bound", bound, "--out", "a/b", cwd=tmp_path)
    assert (done.returncode, done.stdout.partition(":")[0].lower(), done.stderr) == (status, verdict, "")
    assert (tmp_path / "a" / "b" / "bound.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    "arguments",
    [["absent.py:f"], ["mine.py:f:c=1,2"], ["mine.py:f", "theorem-1"], ["mine.py:f", "--max-size=3"]],
)
def test_the_command_refuses_bad_input(tmp_path, arguments):
    (tmp_path / "mine.py").write_text("def f(mean, offered, epochs, n, c=1):\n    return c\n")
    done = audit("--bound", *arguments, cwd=tmp_path)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert not (tmp_path / "reports").exists()
