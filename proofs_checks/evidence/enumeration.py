"""Exact expectations at small sizes: over every path of a policy, and over every policy."""

import copy
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cache
from typing import Any

from mnl_ref import UCB, Instance, Step, choice_probabilities, solve

# One action in one world: its regret, and the probability of each thing that can then be seen.
Effect = tuple[Fraction, Mapping[Any, Any]]


def paths(policy: UCB, instance: Instance, horizon: int) -> Iterator[tuple[Fraction, list[Step], UCB]]:
    """Every way that `horizon` customers can choose: its probability, its steps, and the policy after it."""
    if not horizon:
        yield Fraction(1), [], policy
        return
    offer = policy.select()
    for choice, probability in choice_probabilities(
        offer, instance.attractions, instance.no_purchase
    ).items():
        branch = copy.deepcopy(policy)
        branch.observe(choice)
        for later, steps, final in paths(branch, instance, horizon - 1):
            yield Fraction(probability) * later, [Step(offer, choice), *steps], final


def assortment_actions(worlds: Sequence[Instance]) -> list[list[Effect]]:
    """For each feasible assortment, its effect in each of these instances."""
    best = [solve(world).revenue for world in worlds]
    return [
        [
            (
                Fraction(top - world.revenue(offer)),
                choice_probabilities(offer, world.attractions, world.no_purchase),
            )
            for world, top in zip(worlds, best, strict=True)
        ]
        for offer in worlds[0].constraint.assortments(worlds[0].n_products)
    ]


def bayes_regret(actions: Sequence[Sequence[Effect]], horizon: int) -> Fraction:
    """The least expected regret of any policy when the worlds are equally likely, by backward induction."""

    @cache
    def value(belief: tuple[Fraction, ...], left: int) -> Fraction:
        return min(cost(belief, left, action) for action in actions) if left else Fraction(0)

    def cost(belief: tuple[Fraction, ...], left: int, action: Sequence[Effect]) -> Fraction:
        total = sum(
            (weight * regret for weight, (regret, _) in zip(belief, action, strict=True)), Fraction(0)
        )
        for seen in action[0][1] if left > 1 else ():
            joint = [weight * law[seen] for weight, (_, law) in zip(belief, action, strict=True)]
            if chance := sum(joint):
                total += chance * value(tuple(weight / chance for weight in joint), left - 1)
        return total

    return value((Fraction(1, len(actions[0])),) * len(actions[0]), horizon)


def expectation(instance: Instance, horizon: int, quantity: Callable[[list[Step]], Any]) -> Fraction:
    """The exact mean of a function of a whole run of Algorithm 1."""
    runs = paths(UCB(instance.revenues, instance.constraint), instance, horizon)
    return Fraction(sum(probability * quantity(steps) for probability, steps, _ in runs))


def regret(instance: Instance, horizon: int) -> Fraction:
    """Equation (6) for Algorithm 1, exactly."""
    best = solve(instance).revenue
    return expectation(
        instance, horizon, lambda steps: sum(best - instance.revenue(s.offered) for s in steps)
    )
