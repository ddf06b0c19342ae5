import math
from fractions import Fraction as F

import pytest

import mnl_ref as m

ODD_CYCLE = m.Linear([[1, 1, 0], [0, 1, 1], [1, 0, 1]], [1, 1, 1])
NEEDS_PRODUCT_1 = m.Linear([[1, -1]], [0])
ONE = m.Instance([1], [1])


class Always:
    def __init__(self, offer):
        self.offer = offer

    def select(self):
        return self.offer

    def observe(self, choice):
        self.last = choice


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
