"""A catalogue: the products' names, revenues and, where known, attractions and groups."""

import unicodedata
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field

from mnl_ref.constraints import Cardinality, Constraint, Partition, Unconstrained
from mnl_ref.files.tables.account import Account
from mnl_ref.files.tables.advice import Question, flag, guessed
from mnl_ref.files.tables.words import is_missing, tidy
from mnl_ref.inputs import InputError
from mnl_ref.model import Instance
from mnl_ref.terminal.text import quoted


def _folded(group: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", tidy(group)).casefold().split())


@dataclass(frozen=True)
class Catalog:
    """A catalogue's columns, with one entry for each product. What the file lacks is None.

    Attributes:
        names: What the products are called.
        revenues: r, what the seller earns from one sale of each.
        attractions: v of equation (1).
        groups: The name of each product's group; empty for none.
        no_purchase: v₀, the attraction that the file gives to buying nothing.
        account: What the reader used each part of the file for, and what it left out.
    """

    names: tuple[str, ...]
    revenues: tuple[float, ...]
    attractions: tuple[float, ...] | None = None
    groups: tuple[str, ...] | None = None
    no_purchase: float | None = None
    account: Account | None = field(default=None, kw_only=True, compare=False, repr=False)

    def _members(self, limits: Mapping[str, int], each: int | None) -> dict[str, list[int]]:
        """The products of each limited group. Spellings that differ in case are one group, unless both are named."""
        members: dict[str, list[int]] = {group: [] for group in limits}
        by_fold = {_folded(group): group for group in reversed(members)}
        owners: dict[str, str] = {}
        merged = []
        missing = []
        for spelling in Counter(filter(None, self.groups or ())):
            if spelling in limits:
                owners[spelling] = spelling
            elif _folded(spelling) in by_fold:
                owners[spelling] = by_fold[_folded(spelling)]
                merged.append(spelling)
            elif each is not None and is_missing(spelling):
                missing.append(spelling)
            elif each is not None:
                owners[spelling] = by_fold[_folded(spelling)] = spelling
        for spelling in merged[:3]:
            owner = owners[spelling]
            limit = limits.get(owner, each)
            flags = flag("group-limit", f"{owner}={limit}") + flag("group-limit", f"{spelling}={limit}")
            same = f"the group {quoted(spelling)} is taken to be {quoted(owner)}"
            guessed(Question(same, {flags: "they are two groups"}))
        for spelling in missing:
            cause = f"the group {quoted(spelling)} is taken as a missing value, so it has no limit"
            guessed(Question(cause, {flag("group-limit", f"{spelling}={each}"): "it is a name"}))
        for product, spelling in enumerate(self.groups or ()):
            if spelling in owners:
                members.setdefault(owners[spelling], []).append(product)
        return members

    def constraint(
        self,
        max_size: int | None = None,
        group_limits: Mapping[str, int] | None = None,
        *,
        each: int | None = None,
    ) -> Constraint:
        """At most `max_size` products in all, `group_limits[g]` from the group named g, and `each` from any other.

        It raises InputError if a limit is negative, or no product is in a named group.
        """
        limits = {} if group_limits is None else group_limits
        if not isinstance(limits, Mapping) or not all(isinstance(group, str) for group in limits):
            raise InputError(f"group_limits must map the names of groups to limits, not {group_limits!r:.80}")
        if not limits and each is None:
            return Unconstrained() if max_size is None else Cardinality(max_size)
        members = self._members(limits, each)
        for group, products in members.items():
            if not products:
                known = ", ".join(sorted(set(self.groups or ()) - {""})[:20]) or "none"
                raise InputError(
                    f"no product is in the group {quoted(group)}; the catalogue's groups are: {known}"
                )
        return Partition(
            list(members.values()), [limits.get(group, each or 0) for group in members], max_size
        )

    def instance(self, constraint: Constraint | None = None, no_purchase: float | None = None) -> Instance:
        """These products under a `constraint`. Unless given, `no_purchase` is the file's, or else 1.

        It raises InputError if the catalogue has no attractions.
        """
        if self.attractions is None:
            raise InputError("the catalogue has no 'attraction' column")
        weight = (self.no_purchase or 1) if no_purchase is None else no_purchase
        return Instance(self.attractions, self.revenues, constraint, weight)
