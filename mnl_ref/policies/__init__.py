"""Algorithms 1 and 3, and the policies that they are compared with. Each class is a `Factory`.

To add a policy, write a class with `select` and `observe` (see `Policy`) and the constructor
`(revenues, constraint, horizon, seed)`. Or subclass `UCB`, and override its property `bounds`. Pass an object of the
class to `simulate`, and the class itself to `engine.compare` and the oracle. docs/experiments.md has shorter ways,
and docs/contributing.md says how to make it a built-in one.
"""

from collections.abc import Mapping
from types import MappingProxyType

from mnl_ref.policies.base import Factory, Policy
from mnl_ref.policies.explore_then_exploit import ExploreThenExploit
from mnl_ref.policies.kl_ucb import KLUCB
from mnl_ref.policies.thompson import Thompson
from mnl_ref.policies.ucb import UCB, GeneralUCB

# The built-in policies, by the names that the command and `engine.run_many` take.
POLICIES: Mapping[str, Factory] = MappingProxyType(
    {
        "ucb": UCB,
        "general-ucb": GeneralUCB,
        "explore-then-exploit": ExploreThenExploit,
        "kl-ucb": KLUCB,
        "thompson": Thompson,
    }
)

__all__ = ["KLUCB", "POLICIES", "UCB", "ExploreThenExploit", "Factory", "GeneralUCB", "Policy", "Thompson"]
