"""A user's constraint or policy runs as they wrote it, and what cannot work is refused by name."""

import warnings

import numpy as np
import pytest

import mnl_ref as m

SHOP = [0.5, 0.4, 0.6, 0.3], [1.0, 0.97, 0.96, 0.95]
USES = {
    "solve": lambda c: m.solve(m.Instance(*SHOP, c)),
    "best_assortment": lambda c: m.best_assortment(*SHOP, c),
    "gap": lambda c: m.gap(m.Instance(*SHOP, c)),
    "simulate": lambda c: m.simulate(m.UCB(SHOP[1]), m.Instance(*SHOP, c), 0, 0),
    **{
        name: lambda c, make=make: m.simulate(make(SHOP[1], c, 1, 0), m.Instance(*SHOP), 9, 0)
        for name, make in m.POLICIES.items()
    },
}


@pytest.mark.parametrize("use", USES)
@pytest.mark.parametrize("error", [ZeroDivisionError, ValueError, TypeError, OverflowError])
def test_an_error_in_a_constraint_stays_its_own(use, error):
    class Broken(m.Cardinality):
        def heaviest(self, weights):
            raise error("mine")

    with pytest.raises(error, match=r"^mine$") as caught:
        USES[use](Broken(4))
    assert caught.type is error


@pytest.mark.parametrize("use", USES)
@pytest.mark.parametrize("setting", ["ignore", "raise"])
def test_a_constraint_sees_its_callers_numpy_settings(use, setting):
    seen = []

    class Watching(m.Cardinality):
        def heaviest(self, weights):
            seen.append(set(np.geterr().values()))
            return super().heaviest(weights)

    with np.errstate(all=setting):
        USES[use](Watching(4))
    assert seen
    assert all(settings == {setting} for settings in seen)


@pytest.mark.parametrize("use", USES)
def test_an_object_with_only_the_two_methods_is_refused_by_name(use):
    class Plain:
        allows = m.Unconstrained.allows
        heaviest = m.Unconstrained.heaviest

    with pytest.raises(m.InputError, match=r"must be a Constraint.*subclass, not <.*"):
        USES[use](Plain())


@pytest.mark.parametrize("use", ["solve", "gap", "simulate"])
def test_a_rule_that_heaviest_forgets_is_an_error(use):
    class Forgetful(m.Cardinality):
        def allows(self, assortment):
            return 0 not in assortment

    with pytest.raises(
        m.InputError, match=r"`heaviest` must give a set that `allows` accepts, not .*\(0, 2\)"
    ):
        USES[use](Forgetful(2))


def test_heaviest_may_give_a_list():
    class Listing(m.Unconstrained):
        def heaviest(self, weights):
            return [i for i, weight in enumerate(weights) if weight > 0]

    assert m.best_assortment([1, 1], [1, 0.1], Listing()) == ((0,), 0.5)
    assert m.best_assortment([1], [0], Listing()) == ((), 0)


class NotBoth(m.Partition):
    """A built-in family with a rule added: products 0 and 2 are never shown together."""

    def allows(self, assortment):
        return not {0, 2} <= set(assortment) and super().allows(assortment)

    def heaviest(self, weights):
        sets = [super(NotBoth, self).heaviest(np.where(np.arange(4) == i, 0, weights)) for i in (2, 0)]
        return max(sets, key=lambda chosen: weights[chosen].sum())


@pytest.mark.parametrize("name", m.POLICIES)
def test_a_rule_added_to_a_partition_is_kept(name):
    constraint = NotBoth([[0, 1], [2, 3]], [1, 1])
    policy = m.POLICIES[name](SHOP[1], constraint, 400, 0)
    offers = {step.offered for step in m.steps(policy, m.Instance(*SHOP, constraint), 400, 0)}
    assert offers <= {(), (0,), (1,), (2,), (3,), (0, 3), (1, 2), (1, 3)}


@pytest.mark.parametrize("name", m.POLICIES)
@pytest.mark.parametrize("n", [2, 6])
def test_a_policy_for_another_number_of_products_is_refused(name, n):
    policy = m.POLICIES[name]([1] * n, m.Cardinality(1), 9, 0)
    for call in (m.simulate, m.steps):
        with pytest.raises(m.InputError, match=f"made for {n} products, but there are 4"):
            call(policy, m.Instance(*SHOP), 9, 0)
    with pytest.raises(m.InputError, match=f"made for {n} products, but there are 4"):
        m.run_reduction(policy, [0.5, 0.5], 2, 9, 0)


@pytest.mark.parametrize(
    ("offer", "sales"),
    [
        *(((0, 1), {0: count}) for count in (-3, 1.5, np.nan, np.inf, "2", None, 2**70)),
        *(((0,), {product: 1}) for product in (1, 7, -1, None)),
        *((offer, {}) for offer in ((0, 0), (2,), (-1,), (0.5,), None)),
        ((0, 1), [1, 1]),
    ],
)
def test_an_impossible_epoch_is_refused_and_changes_nothing(offer, sales):
    estimates = m.Estimates(2)
    with pytest.raises(m.InputError):
        estimates.record(offer, sales)
    assert (estimates.epochs, estimates.epochs_offered.any(), estimates.purchases.any()) == (0, False, False)


def test_an_epoch_may_be_written_loosely():
    estimates = m.Estimates(3)
    estimates.record({1, 0}, {np.int64(0): np.float64(2), 1: True, 2: 0})
    assert (estimates.epochs_offered.tolist(), estimates.purchases.tolist()) == ([1, 1, 0], [2, 1, 0])


def test_a_policy_may_warn_and_raise_as_it_likes():
    class Mine(m.UCB):
        @property
        def bounds(self):
            return np.minimum(np.ones(4) / np.zeros(4), 1)

    with warnings.catch_warnings(action="error"), pytest.raises(RuntimeWarning, match="divide"):
        m.simulate(Mine(SHOP[1]), m.Instance(*SHOP), 1, 0)


def test_a_subclass_that_overrides_the_released_choose_runs_its_own_rule():
    class Greedy(m.UCB):
        calls = 0

        def _choose(self):
            self.calls += 1
            return self._best_for([0.1, 0.1, 1.0]) if self.estimates.epochs else super()._choose()

    class Inheriting(Greedy):
        pass

    policy = Inheriting([1.0, 0.9, 0.8], m.Cardinality(1))
    assert policy.select() == (0,)  # every bound is 1
    policy.observe(0)
    policy.observe(None)
    assert policy.select() == (2,)  # it earns 0.8 / 2, and product 0 earns 0.1 / 1.1
    assert (policy.calls, policy.estimates.purchases.tolist()) == (2, [1, 0, 0])


def test_a_mixin_that_overrides_the_released_learn_sees_each_customer():
    seen = []

    class Watching:
        def _learn(self, offer, choice):
            seen.append((offer, choice))
            super()._learn(offer, choice)

    class Watched(Watching, m.UCB):
        pass

    policy = Watched([1.0, 0.9], m.Cardinality(1))
    with pytest.raises(m.InputError, match="not on offer"):
        policy.observe(1)
    policy.observe(0)
    policy.observe(None)
    assert seen == [((0,), 0), ((0,), None)]
    assert policy.estimates.purchases.tolist() == [1, 0]
