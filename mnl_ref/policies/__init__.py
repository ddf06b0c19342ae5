"""Algorithms 1 and 3, and the policies that they are compared with. Each class is a factory."""

from collections.abc import Mapping
from types import MappingProxyType

from mnl_ref.policies.base import Factory, Policy
from mnl_ref.policies.explore_then_exploit import ExploreThenExploit
from mnl_ref.policies.kl_ucb import KLUCB
from mnl_ref.policies.thompson import Thompson
from mnl_ref.policies.ucb import UCB, GeneralUCB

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
