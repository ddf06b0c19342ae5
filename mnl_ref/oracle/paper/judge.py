"""Decide whether offers are ones that an algorithm could have made. Every tie passes."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from mnl_ref.constraints import Cardinality, Unconstrained
from mnl_ref.inputs import Array, Assortment
from mnl_ref.oracle.paper.families import MatroidFamily, revenue_of
from mnl_ref.oracle.paper.history import Change, EpochTable, Played
from mnl_ref.oracle.paper.variants import EXACTLY_K, INSIDE, Variant


@dataclass(frozen=True)
class Divergence:
    """An offer that the algorithm could not have made. Customers and epochs count from 1.

    Attributes:
        customer: Who was made the offer.
        epoch: The epoch that it falls in.
        kind: "not-optimal", "infeasible", "changed-within-epoch", "exploration" or "numbering".
        equation: The part of the paper that it breaks.
        offered: Its products.
        optimal: A best set for the paper's bounds, as in (12).
        offered_revenue: The offer's optimistic revenue (13).
        optimal_revenue: That of the best set.
        bounds: Each product's bound at that point, by (10) or (45).
        under_explored: For Algorithm 3, Ŝ of step 7.
        offered_before: For an offer that changed within an epoch, the one that should have stayed.
        epochs_offered: For Algorithm 3, each product's Tᵢ at that point.
        threshold: For Algorithm 3, what step 6 compares them with.
        may_explore: For Algorithm 3, whether step 6 can set off exploration at that point.
    """

    customer: int
    epoch: int
    kind: str
    equation: str
    offered: Assortment
    optimal: Assortment | None = None
    offered_revenue: float | None = None
    optimal_revenue: float | None = None
    bounds: tuple[float, ...] | None = None
    under_explored: Assortment | None = None
    offered_before: Assortment | None = None
    epochs_offered: tuple[int, ...] | None = None
    threshold: float | None = None
    may_explore: bool | None = None

    @property
    def gap(self) -> float:
        """The share of the optimistic revenue that the offer loses; 1 if its fault is of another kind."""
        if self.kind != "not-optimal" or self.offered_revenue is None or not self.optimal_revenue:
            return 1.0
        return 1 - self.offered_revenue / self.optimal_revenue


class Ruling:
    """The ruling on each row of a table. If `brief`, `best` need only be good enough to show an offer up."""

    def __init__(self, variant: Variant, table: EpochTable, *, brief: bool = False) -> None:
        self.variant = variant
        self.table = table
        self._brief = brief and not variant.explores
        self.family = table.setting.family
        self.feasible = self.accepted = self.family.allows(table.offers)
        if not variant.has_bounds:
            return
        self.revenues = variant.revenues(table.setting)
        self.bounds = variant.bounds(table)
        self.earned = revenue_of(table.offers, self.bounds, self.revenues)
        self.optimal = self._optimal()
        self.accepted = self.optimal
        if variant.explores:
            self.accepted = self._with_exploration()

    def _optimal(self) -> Array:
        """Step 4 of Algorithm 1, which is step 5 of Algorithm 3."""
        setting = self.table.setting
        offers = self.table.offers
        given = self.variant.deviations
        eligible = self.feasible
        self.searched = self.bounds
        start = np.zeros_like(offers)
        if INSIDE in given:
            free = MatroidFamily([], offers.shape[1]).best(self.bounds, self.revenues, start)
            edge = revenue_of(free, self.bounds, self.revenues)[:, None]
            eligible = eligible & ~(offers & (self.revenues < edge * (1 - self.variant.tolerance))).any(
                axis=1
            )
            self.searched = self.bounds * free
        full = {
            "cardinality": isinstance(setting.constraint, Cardinality),
            "binding": not isinstance(setting.constraint, Unconstrained),
            "all": True,
        }.get(given.get(EXACTLY_K, ""), False)
        if full:
            eligible = eligible & (
                offers.sum(axis=1) == self.family.heaviest(np.ones(offers[:1].shape)).sum()
            )
        beaten = eligible * self.earned * (1 + 2 * self.variant.tolerance) if self._brief else None
        self.best = self.family.best(
            self.searched, self.revenues, offers & eligible[:, None], full=full, enough=beaten
        )
        self.best_revenue = revenue_of(self.best, self.bounds, self.revenues)
        self.enough = self.best_revenue * (1 - self.variant.tolerance)
        return np.asarray(eligible & (self.earned >= self.enough))

    def _with_exploration(self) -> Array:
        """Steps 6 to 8 of Algorithm 3. Whichever optimal set step 5 took may have set them off."""
        family = self.family
        offers = self.table.offers
        tolerance = self.variant.tolerance
        counts = self.variant.counts(self.table)
        thresholds = self.variant.thresholds(self.table)
        self.short = counts < thresholds * (1 - tolerance)
        maybe_short = counts < thresholds * (1 + tolerance)
        explores = self.feasible & offers.any(axis=1) & ~(offers & ~maybe_short).any(axis=1)
        if self.variant.trigger == "any-product":
            self.triggered: Array = np.asarray(family.heaviest(self.short * 1.0).any(axis=1))
            return np.asarray(explores | (self.optimal & ~self.triggered))
        weights = self.bounds * (self.revenues - self.enough[:, None])
        if EXACTLY_K in self.variant.deviations or INSIDE in self.variant.deviations:
            self.triggered = np.asarray(
                ((self.best | offers & self.optimal[:, None]) & maybe_short).any(axis=1)
            )
        else:
            self.triggered = family.weight_touching(weights, maybe_short) >= self.enough
        return np.asarray((explores & self.triggered) | (self.optimal & ~(offers & self.short).any(axis=1)))


def first_rejected(variant: Variant, evidence: Iterable[EpochTable]) -> EpochTable | None:
    """The first row that the variant could not have produced, as a table of its own."""
    for table in evidence:
        accepted = Ruling(variant, table).accepted
        if not accepted.all():
            return table.take([accepted.argmin()])
    return None


def _members(masks: Array) -> Assortment:
    return tuple(masks[0].nonzero()[0].tolist())


def first_divergence(
    variant: Variant, history: Iterable[EpochTable], change: Change | None
) -> Divergence | None:
    """The first thing wrong in one history, which ends at `change` if there is one."""
    row = first_rejected(variant, history)
    if row is None:
        if change is None:
            return None
        return Divergence(
            change.customer,
            change.epoch,
            "changed-within-epoch",
            "Section 3.2",
            change.offered,
            offered_before=change.before,
        )
    ruling = Ruling(variant, row)
    customer = int(row.customers[0, 0]) + 1
    epoch = int(row.epochs[0, 0]) + 1
    offered = _members(row.offers)
    if not ruling.feasible[0]:
        return Divergence(customer, epoch, "infeasible", "equation (3)", offered)
    found = Divergence(
        customer,
        epoch,
        "not-optimal",
        f"equation (12), with the bounds of {variant.equation}",
        offered,
        _members(ruling.best),
        float(ruling.earned[0]),
        float(ruling.best_revenue[0]),
        tuple(ruling.bounds[0].tolist()),
    )
    if not variant.explores:
        return found
    is_exploring = ((ruling.best | row.offers) & ruling.short).any() or ruling.optimal[0]
    return replace(
        found,
        kind="exploration" if is_exploring else found.kind,
        equation=f"Algorithm 3, steps 5 to 8, with the bounds of {variant.equation}",
        under_explored=_members(ruling.short),
        epochs_offered=tuple(map(int, variant.counts(row)[0])),
        threshold=float(variant.thresholds(row)[0, 0]),
        may_explore=bool(ruling.triggered[0]),
    )


def divergence_in(variant: Variant, played: Played) -> Divergence | None:
    """The first thing wrong in a run."""
    return first_divergence(variant, played.tables, played.change)


def failing(variant: Variant, runs: Iterable[Played]) -> list[Played]:
    """The runs that the variant could not have produced."""
    return [played for played in runs if divergence_in(variant, played)]


def worst_gap(variant: Variant, evidence: Iterable[EpochTable]) -> float | None:
    """The largest share of the optimistic revenue that a rejected, feasible offer loses."""
    worst = 0.0
    for table in evidence:
        ruling = Ruling(variant, table)
        missed = ~ruling.accepted & ruling.feasible & (ruling.best_revenue > 0)
        worst = max(worst, (1 - ruling.earned[missed] / ruling.best_revenue[missed]).max(initial=0))
    return float(worst) or None
