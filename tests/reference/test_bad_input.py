import math
from fractions import Fraction as F

import numpy as np
import pandas as pd
import pytest

import mnl_ref as m
from mnl_ref.inputs import as_history
from tests.reference.policies import Always

ODD_CYCLE = m.Linear([[1, 1, 0], [0, 1, 1], [1, 0, 1]], [1, 1, 1])
NEEDS_PRODUCT_1 = m.Linear([[1, -1]], [0])
ONE = m.Instance([1], [1])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: m.best_assortment([1] * 3, [1] * 3, ODD_CYCLE), "1/2 of product 0.*not totally unimodular"),
        (lambda: m.best_assortment([1], [1], m.Linear([[2]], [1])), "1/2 of product 0"),
        (lambda: m.best_assortment([1], [1], m.Linear([[-1]], [-2])), "^no assortment satisfies"),
        (lambda: m.best_assortment([1, -1], [1, 1]), r"^attractions\[1\] is -1"),
        (lambda: m.best_assortment([0, 1], [0, math.nan]), r"^revenues\[1\] is nan"),
        (lambda: m.best_assortment([math.inf], [1]), r"^attractions\[0\] is inf"),
        (lambda: m.best_assortment([F(1), math.inf], [1, 1]), "^attractions must be finite numbers"),
        (lambda: m.best_assortment(["a"], [1]), "^attractions must be finite numbers"),
        (lambda: m.best_assortment([], []), "at least one"),
        (lambda: m.best_assortment([[1]], [[1]]), "one number for each product"),
        (lambda: m.best_assortment([1], [1, 1]), "1 attractions but 2 revenues"),
        (lambda: m.best_assortment([1e308] * 2, [0.1, 0.1]), "too large"),
        (lambda: m.best_assortment([1e200], [1e200]), "too large"),
        (lambda: m.best_assortment([1], [1], no_purchase=0), "^the no-purchase weight must be .* above 0"),
        (lambda: m.best_assortment([1], [1], no_purchase=math.inf), "^the no-purchase weight"),
        (lambda: m.best_assortment([1], [1], NEEDS_PRODUCT_1), "2 columns for 1 products"),
        (lambda: m.Instance([1], [1, 1]), "1 attractions but 2 revenues"),
        (lambda: m.Instance([1], [-1]), r"^revenues\[0\] is -1"),
        (lambda: m.Instance([1], [1], no_purchase=0), "^the no-purchase weight"),
        (lambda: m.choice_probabilities([], [1], 0), "^the no-purchase weight"),
        (lambda: m.expected_revenue([], [1], [1], 0), "^the no-purchase weight"),
        (lambda: m.sample_choice([], [1], np.random.default_rng(0), 0), "^the no-purchase weight"),
        (lambda: m.Estimates(0), "^the number of products"),
        (lambda: m.confidence_scale(0, 1), "^the number of products"),
        (lambda: m.upper_bound(1, 0, 1), "^epochs_offered"),
        (
            lambda: m.Instance([1], [1], m.Partition([[1]], [1])),
            "names product 1, but the products are 0 to 0",
        ),
        (lambda: m.choice_probabilities([0], [-0.5]), r"^attractions\[0\] is -0.5"),
        (lambda: m.choice_probabilities([0], [math.inf]), r"^attractions\[0\] is inf"),
        (lambda: m.choice_probabilities([0, 0], [1]), "product 0 is in the assortment twice"),
        (lambda: m.choice_probabilities([2, 0], [1, 1]), "product 2 does not exist; the products are 0 to 1"),
        (lambda: m.choice_probabilities([-1], [1]), "^a product must be at least 0"),
        (lambda: m.choice_probabilities(None, [1]), "collection of products"),
        (lambda: m.gap(m.Instance([1], [0])), "undefined"),
        (lambda: m.Cardinality(-1), "^max_size must be at least 0"),
        (lambda: m.Cardinality(1.5), "^max_size must be a whole number"),
        (lambda: m.Cardinality(True), "^max_size must be a whole number"),
        (lambda: list(m.Unconstrained().assortments(0)), "^the number of products must be at least 1"),
        (lambda: m.Partition([[0], [0]], [1, 1]), "overlap"),
        (lambda: m.Partition([0, 1], [1, 1]), "^groups must be a list of lists"),
        (lambda: m.Partition([[-1]], [1]), "entry of groups must be at least 0"),
        (lambda: m.Partition([[0]], [-1]), "entry of limits must be at least 0"),
        (lambda: m.Partition([[0]], [1], -1), "^max_size"),
        (lambda: m.Partition([[0]], [1, 1]), "1 groups but 2 limits"),
        (lambda: m.Linear([[1]], [1, 1]), "1 rows but there are 2 bounds"),
        (lambda: m.Linear([[1], [1, 1]], [1, 1]), "equal length"),
        (lambda: m.Linear([[0.5]], [1]), "entry of matrix must be a whole number"),
        (lambda: m.Linear([[1]], [0.5]), "entry of bounds must be a whole number"),
        (lambda: m.joint_display(0, [1]), "^the number of products must be at least 1"),
        (lambda: m.joint_display(1, []), "^the number of display segments must be at least 1"),
        (lambda: m.joint_display(1, [-1]), "^an entry of capacities"),
        (lambda: m.UCB([1, 1], NEEDS_PRODUCT_1), "^UCB needs a family that is closed under subsets"),
        (lambda: m.GeneralUCB([1, 1], NEEDS_PRODUCT_1), "closed under subsets"),
        (lambda: m.UCB([1], NEEDS_PRODUCT_1), "2 columns for 1 products"),
        (lambda: m.UCB([-1]), r"^revenues\[0\]"),
        (lambda: m.UCB([1], constant=0), "^the constant must be"),
        (lambda: m.UCB([1], constant="48"), "^the constant must be"),
        (lambda: m.Thompson([1]), "^the seed must be a whole number"),
        (lambda: m.ExploreThenExploit([1], None, 0), "^the horizon must be at least 1"),
        (lambda: m.ExploreThenExploit([1], None, 1, period=0), "^the period must be at least 1"),
        (lambda: m.separated_instance(0), "^epsilon"),
        (lambda: m.hard_arms(1, 0.5, 10, 0), "^the number of arms must be at least 2"),
        (lambda: m.hard_arms(2, 0.5, 10, 2), "^best_arm is 2, but the arms are 0 to 1"),
        (lambda: m.hard_arms(2, 0.5, 10, -1), "^best_arm must be at least 0"),
        (lambda: m.hard_arms(2, 0, 10, 0), "^alpha must be"),
        (lambda: m.hard_arms(2, 0.5, 0, 0), "^the horizon must be at least 1"),
        (lambda: m.hard_arms(2, 0.5, 1, 0, 0), "^epsilon must be"),
        (lambda: m.hard_arms(2, 0.75, 1, 0, 0.5), "is 1.25, which is not a probability"),
        (lambda: m.hard_instance(2, 0, 0.5, 1, 0), "^max_size must be at least 1"),
        (lambda: m.hard_unconstrained_instance(1, 5, True), "^the number of products must be at least 2"),
        (lambda: m.hard_unconstrained_instance(2, 0, True), "^the horizon must be at least 1"),
        (lambda: m.hard_unconstrained_instance(2, 1, True, 0), "^epsilon must be"),
        (lambda: m.run_reduction(Always([0]), [0.5, 1.5], 1, 5, 0), r"^means\[1\] is 1.5"),
        (lambda: m.run_reduction(Always([0]), [-1], 1, 5, 0), r"^means\[0\] is -1"),
        (lambda: m.run_reduction(Always([]), [0.5], 0, 5, 0), "^max_size must be at least 1"),
        (lambda: m.run_reduction(Always([]), [0.5], 1, -1, 0), "^the horizon"),
        (lambda: m.run_reduction(Always([0, 1]), [0.5, 0.5], 1, 5, 0), "offered 2 products"),
        (lambda: m.simulate(Always([0]), ONE, -1, 0), "^the horizon must be at least 0"),
        (lambda: list(m.steps(Always([0]), ONE, -1, 0)), "^the horizon must be at least 0"),
        (lambda: m.simulate(Always([0]), ONE, 5, 0, checkpoints=[6]), "checkpoint 6 is past the horizon 5"),
        (lambda: m.simulate(Always([0]), ONE, 5, 0, checkpoints=[0]), "^a checkpoint must be at least 1"),
        (
            lambda: m.simulate(Always([0]), m.Instance([1], [1], m.Cardinality(0)), 5, 0),
            "customer 1 the infeasible",
        ),
    ],
)
def test_is_refused_with_its_cause(call, message):
    with pytest.raises(m.InputError, match=message):
        call()


def recorded(offer, sales):
    m.Estimates(3).record(offer, sales)


def history(customers):
    return list(as_history(customers, 3))


HUGE = 1e308
SENTENCES = {
    # A value of the wrong kind is shown, after what was expected.
    "an assortment must be a collection of products, not 7": lambda: m.choice_probabilities(7, [1]),
    "a product must be a whole number, not 0.5": lambda: m.choice_probabilities([0.5], [1]),
    "a choice other than None must be a whole number, not 'a'": lambda: m.UCB([1]).observe("a"),
    "limits must be a list, not 7": lambda: m.Partition([[0]], 7),
    "matrix must be a list of lists of whole numbers, not [7]": lambda: m.Linear([7], [1]),
    "rng must be a numpy.random.Generator, not 7": lambda: m.sample_choice([0], [1], 7),
    "the instance must be an Instance, not 7": lambda: m.solve(7),
    "the constraint must be a Constraint, such as Cardinality(3) or one of your own subclass, not 7": (
        lambda: m.UCB([1], 7)
    ),
    "the policy must be an object with select() and observe(choice), such as UCB(revenues), not 7": (
        lambda: m.steps(7, ONE, 1, 0)
    ),
    "the seed must be a whole number, not 'a'": lambda: m.Thompson([1], seed="a"),
    "checkpoints must be a list of whole numbers, not 7": (
        lambda: m.simulate(Always([0]), ONE, 9, 0, checkpoints=7)
    ),
    "attractions must be finite numbers: some are missing, or not real numbers": lambda: m.Instance(
        [1j], [1]
    ),
    "the attractions and revenues have their labels in different orders; align them": (
        lambda: m.best_assortment(pd.Series([1, 2], ["a", "b"]), pd.Series([1, 2], ["b", "a"]))
    ),
    # Constraints
    "the groups overlap: a product may be listed only once": lambda: m.Partition([[0], [0]], [1, 1]),
    "the matrix needs at least one row, and rows of equal length": lambda: m.Linear([], []),
    "no assortment satisfies A x ≤ b, not even the empty one": (
        lambda: m.best_assortment([1], [1], m.Linear([[1]], [-1]))
    ),
    "the gap is undefined: every feasible assortment earns the same": lambda: m.gap(m.Instance([1], [0])),
    # Bounds
    "epochs_offered must be a finite number above 0, not 0": lambda: m.kl_bound(1, 0, 1),
    "epochs_offered must be above 0": lambda: m.upper_bound(np.ones(2), np.array([1, 0]), 1.0),
    "epochs_offered[1] is -1.0; it must be finite and at least 0": lambda: m.upper_bound([1, 1], [1, -1], 1),
    "mean must be a number, or an array of numbers": lambda: m.upper_bound([[1], [1, 1]], 1, 1),
    "mean must be at most 1e12, not 10000000000000": lambda: m.chernoff_rate(10**13, 1),
    "mean, epochs_offered and scale are arrays of different shapes": (
        lambda: m.upper_bound(np.ones(2), np.ones(3), 1.0)
    ),
    "the rate for 1 and 0 is beyond the range of floats": lambda: m.chernoff_rate(1, 0),
    "the bound for the mean 0.5 is beyond the range of floats": lambda: m.kl_bound(0.5, 1, 1e6),
    # Epochs and logs
    "product 1 was not on offer; the offer is [0]": lambda: m.UCB([1, 0]).observe(1),
    "product 1 was bought but not offered; the offer is [0]": lambda: recorded([0], {1: 1}),
    "purchases must map products to counts, not [1]": lambda: recorded([0], [1]),
    "a number of purchases must be a count, not 0.5": lambda: recorded([0], {0: 0.5}),
    f"a number of purchases must be a count, not {2**53}": lambda: recorded([0], {0: 2**53}),
    "product 1 is in the assortment twice": lambda: recorded([2, 1, 0, 1], {}),
    "the customers must be pairs (offered, chosen), not 7": lambda: history(7),
    "customer 2: product 1 was chosen but not offered": lambda: history([((0,), 0), ((0,), 1)]),
    "customer 1: a choice other than None must be a whole number, not 'a'": lambda: history([((0,), "a")]),
}


@pytest.mark.parametrize("sentence", SENTENCES)
def test_the_whole_message(sentence):
    with pytest.raises(m.InputError) as caught:
        SENTENCES[sentence]()
    assert str(caught.value) == sentence


@pytest.mark.parametrize(
    ("what", "call"),
    [
        ("the sum of the attractions", lambda: m.choice_probabilities([0, 1], [HUGE, HUGE])),
        (
            "the sum of the attractions",
            lambda: m.sample_choice([0, 1], [HUGE, HUGE], np.random.default_rng(0)),
        ),
        ("the sum of the attractions, times the revenues,", lambda: m.best_assortment([HUGE], [2])),
        ("the scale", lambda: m.confidence_scale(100, 100, HUGE)),
        ("the bound", lambda: m.upper_bound(HUGE, 1, HUGE)),
        ("the bound", lambda: m.upper_bound([1, 0], [1, 1e-9], HUGE)),  # 0 · ∞ on the way
        ("the bound", lambda: m.general_upper_bound([1, HUGE], 1, HUGE)),
        ("the bound", lambda: m.general_upper_bound([1, 0], [1, 1e-9], HUGE)),
        ("the rate", lambda: m.chernoff_rate(1, 1e-310)),
        ("the regret", lambda: m.simulate(Always([]), m.Instance([1], [HUGE]), 9, 0)),
        ("epsilon", lambda: m.hard_unconstrained_instance(2, 1, True, HUGE)),
    ],
)
@pytest.mark.filterwarnings("error")
def test_an_overflow_is_named_and_gives_no_warning(what, call):
    with pytest.raises(m.InputError) as caught:
        call()
    assert str(caught.value) == f"{what} is too large for a float"


def test_a_mask_is_not_an_assortment():
    with pytest.raises(m.InputError, match=r"^a product must be a whole number"):
        m.choice_probabilities(np.array([True, False]), [1, 1])
