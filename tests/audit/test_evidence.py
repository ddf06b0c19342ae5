"""The evidence tools themselves: a wrong tool would make every verdict wrong."""

from fractions import Fraction as F

import mpmath
import numpy as np
import pytest
from hypothesis import strategies as st
from scipy import stats

from mnl_ref.engine import run_many
from mnl_ref.oracle.components.sample_size import sample_size
from proofs_checks.checking import CheckRun, UndecidedError, ViolationError, require
from proofs_checks.checks import growth
from proofs_checks.evidence.enumeration import bayes_regret
from proofs_checks.evidence.intervals import agrees, ball, ceiling, certify_positive, witness
from proofs_checks.evidence.properties import for_all, spread_over
from proofs_checks.evidence.statistics import Axis, Frequencies, no_growth
from proofs_checks.evidence.tails import log_probability


@pytest.mark.parametrize(
    ("mean", "n", "low", "high"),
    [(1, 10, 3, 25), (0.5, 3000, 10, 9000), (40, 700, 900, 150_000), (1e-4, 5, -1, 90)],
)
def test_tails_equal_sums_of_the_mass_function(mean, n, low, high):
    q = mpmath.mpf(mean) / (1 + mean)

    def mass(totals):
        return mpmath.fsum(mpmath.binomial(n + k - 1, k) * q**k * (1 - q) ** n for k in totals)

    upper = log_probability(lambda m: m * n > high - 0.5, mean, n)[0]
    assert upper == pytest.approx(float(mpmath.log(mass(range(high, high + 2500)))), rel=1e-9)
    lower = log_probability(lambda m: m * n < low + 0.5, mean, n, above=False)[0]
    assert lower == pytest.approx(float(mpmath.log(mass(range(low + 1)))), rel=1e-9)


def test_a_witness_needs_certainty():
    assert witness(F(1, 2), "<", F(1, 2), ("a", "b")).sides == ("1/2", "1/2")
    with pytest.raises(ViolationError):
        witness(ball(2).sqrt() ** 2, "=", 2, ("a", "b"))
    with pytest.raises(UndecidedError):
        witness(0.1 + 0.2, "≤", F(3, 10), ("a", "b"))


def test_certification_finds_a_narrow_dip():
    assert certify_positive(lambda a: (a - 0.3) * (a - 0.3) + 1e-9, [(0, 1)]) > 1
    with pytest.raises(ViolationError, match=r"0\.(2999|3)"):
        certify_positive(lambda a: (a - 0.3) * (a - 0.3) - 1e-9, [(0, 1)])


@pytest.mark.parametrize("p", [0.001, 0.2, 0.475, 0.9])
def test_the_sample_size_gives_the_stated_rates(p):
    n = sample_size(0.05, 1e-8, 1e-8)
    low, high = stats.binom.ppf(0.5e-8, n, p), stats.binom.isf(0.5e-8, n, p)
    assert stats.binom.cdf(high, n, p + 0.05) < 1e-8
    assert p < 0.05 or stats.binom.sf(low - 1, n, p - 0.05) < 1e-8


def test_frequencies_refuse_more_cells_than_were_paid_for():
    test = Frequencies(CheckRun(0, "a", error_rate=1e-8), 1, 0.1, 0.1)
    test.match("heads", np.arange(test.trials) % 2 == 0, 0.5)
    with pytest.raises(UndecidedError):
        test.match("heads", np.arange(test.trials) % 2 == 0, 0.5)


def test_growth_is_seen_at_the_stated_effect():
    def axes(slope):
        rng = np.random.default_rng(0)
        return {"T": Axis([1, 4, 16], lambda size, runs: size**slope * rng.lognormal(0, 0.2, runs))}

    assert "in T" in no_growth(CheckRun(0, "a", error_rate=1e-8), axes(0.1))
    with pytest.raises(ViolationError):
        no_growth(CheckRun(0, "a", error_rate=1e-8), axes(0.35))


# The first product earns 1/5 where the second earns 1/2. Algorithm 1 never leaves it, because its bound stays above 1.
# The repaired Algorithm 3 offers the two in turn, for epochs of 5/4 and 2 customers on average.
@pytest.mark.parametrize(("general", "share"), [(False, 1), (True, 1.25 / 3.25)])
def test_the_policy_that_never_learns_is_compiled_and_loses_a_fixed_share(general, share):
    (mutant,) = growth.NEVER_LEARNS.values()
    runs = run_many(growth.policy(mutant["constant"], general), growth.two_levels(2, 1), 1000, 1, 0, jobs=1)
    assert runs.compiled  # the plain loop is too slow for the deep audit
    assert runs.regrets[0] == pytest.approx(1000 * 0.3 * share, rel=0.2)


def test_bayes_regret_by_hand():
    # The first pull is a guess. Then stay after a 1 and move after a 0, which is wrong a quarter of the time.
    good, bad = (F(0), {1: F(3, 4), 0: F(1, 4)}), (F(1, 2), {1: F(1, 4), 0: F(3, 4)})
    assert bayes_regret([[good, bad], [bad, good]], 2) == F(1, 4) + F(1, 8)


def test_property_tests_follow_the_seed():
    def drawn(seed):
        seen = []
        for_all(CheckRun(seed, "a"), st.integers(), seen.append, 30)
        return seen

    assert drawn(1) == drawn(1) != drawn(2)
    with pytest.raises(ViolationError, match=r"^1000$"):
        for_all(CheckRun(0, "a"), st.integers(), lambda n: require(n < 1000, str(n)))


def test_drawn_points_are_added_to_a_grid():
    points = spread_over(CheckRun(3, "a"), 1, 100, 3)
    assert {1, 10, 100} < set(points)
    assert (min(points), max(points)) == (1, 100)


def test_rounding_up_and_agreeing():
    assert (ceiling(ball(1).log()), ceiling(ball(3).log()), ceiling(ball(2))) == (0, 2, 2)
    assert agrees(2**0.5, ball(2).sqrt())
    assert not agrees(1.4142135623, ball(2).sqrt())
