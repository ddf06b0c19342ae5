"""The deterministic steps in the proofs of the regret bounds, on traces of the running algorithms."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from hypothesis import strategies as st

from mnl_ref import (
    Cardinality,
    Instance,
    Unconstrained,
    gap,
    general_upper_bound,
    solve,
    upper_bound,
)
from mnl_ref.engine import run_many
from mnl_ref.estimates import confidence_scale
from mnl_ref.inputs import Array
from proofs_checks.checking import CheckRun, Grade, Role, UndecidedError, check, require
from proofs_checks.checks.growth import policy
from proofs_checks.evidence.properties import for_all

HORIZON = 20_000
ROUNDING = 1e-9


@dataclass(frozen=True)
class OptimisticEpochs:
    """The epochs of a run in which every bound was optimistic, one in each row."""

    instance: Instance
    offers: Array
    counts: Array  # Tᵢ before the epoch
    excess: Array  # uᵢ − vᵢ for the offered products, and 0 for the others
    loss: Array  # ΔR of (35)
    exploring: Array


def optimistic_epochs(instance: Instance, seed: int, constant: float, general: bool) -> OptimisticEpochs:
    """Run the engine, and rebuild the bounds along its trace with the reference's formulas."""
    runs = run_many(policy(constant, general), instance, HORIZON, 1, seed, trace=True, jobs=1)
    choices = runs.choices[0]
    n = instance.n_products
    ends = (choices < 0).nonzero()[0]
    offers = runs.offers[0, ends[1:]]
    counts = runs.offers[0, ends].cumsum(axis=0)[:-1]
    sold = (choices[:, None] == np.arange(n)).cumsum(axis=0)[ends[:-1]]
    scales = np.array([confidence_scale(n, epoch, constant) for epoch in range(1, len(ends) + 1)])[:, None]
    times = np.maximum(counts, 1)
    bound = (general_upper_bound if general else upper_bound)(sold / times, times / scales[:-1], 1.0)
    v = np.array(instance.attractions)
    r = np.array(instance.revenues)
    excess = np.where(counts > 0, bound, 1) - v
    loss = (1 + offers @ v) * solve(instance).revenue - offers @ (v * r)
    exploring = (counts < scales[1:]).any(axis=1) & general
    keep = (excess >= 0).all(axis=1)
    return OptimisticEpochs(
        instance, offers[keep], counts[keep], (excess * offers)[keep], loss[keep], exploring[keep]
    )


def on_traces(
    run: CheckRun, step: Callable[[OptimisticEpochs], None], *, limited: bool = True, general: bool = False
) -> str:
    """Apply a step to runs on generated instances. The steps hold for any constant; 3 makes them tighter."""
    seen = 0
    product = st.tuples(
        st.integers(1, 100).map(lambda k: k / (10 if general else 100)),
        st.integers(10, 100).map(lambda k: k / 100),
    )

    def test(case: tuple[list[tuple[float, float]], int, int, int]) -> None:
        nonlocal seen
        products, size, constant, seed = case
        v, r = zip(*products, strict=True)
        epochs = optimistic_epochs(
            Instance(v, r, Cardinality(size) if limited else Unconstrained()), seed, constant, general
        )
        seen += int((~epochs.exploring).sum())
        step(epochs)

    cases = st.tuples(
        st.lists(product, min_size=2, max_size=6),
        st.integers(1, 3),
        st.sampled_from([3, 48]),
        st.integers(0, 2**32),
    )
    tight = [(0.01, 1.0), (0.3, 1.0)], 1, 3, 0  # revenue is nearly linear in small attractions
    text = for_all(run, cases, test, 60, [tight])
    if not seen:
        raise UndecidedError("no epoch met the step's hypothesis")
    return f"{text} They held {seen:,} epochs with optimistic bounds."


def loss_within_excess(epochs: OptimisticEpochs, factor: float) -> None:
    """The step behind (38) and (56): ΔR ≤ Σ (uᵢ − vᵢ) over the offer."""
    within = epochs.loss <= factor * epochs.excess.sum(axis=1) + ROUNDING
    require((within | epochs.exploring).all(), "an epoch loses more than its bounds' excess", epochs.instance)


A_HALF = {"ΔR is at most half the excess": {"factor": 0.5}}


@check("theorem-1", Grade.PROPERTY, A_HALF | {"the printed sum of (39)": {"roots": 1}})
def steps_38_and_39(run: CheckRun, factor: float = 1, roots: float = 2) -> str:
    """Runs of Algorithm 1 with 20,000 customers and up to 6 products: (38), and the repaired sums of (39)."""

    def step(epochs: OptimisticEpochs) -> None:
        loss_within_excess(epochs, factor)
        inverse_roots = (epochs.offers / np.sqrt(epochs.counts + 1)).sum(axis=0)
        require((inverse_roots <= roots * np.sqrt(epochs.offers.sum(axis=0))).all(), "Σ 1/√Tᵢ is too large")

    return on_traces(run, step)


@check("theorem-3", Grade.PROPERTY, {"the excess is at least 2 Δ": {"factor": 0.5}})
def steps_58_and_67(run: CheckRun, factor: float = 1) -> str:
    """Runs of Algorithm 1 with 20,000 customers and up to 6 products: a worse offer has an excess of Δ or more."""

    def step(epochs: OptimisticEpochs) -> None:
        if (worse := epochs.loss > ROUNDING).any():
            excess = factor * epochs.excess.sum(axis=1)[worse]
            require((excess >= gap(epochs.instance) - ROUNDING).all(), "it is false", epochs.instance)

    return on_traces(run, step)


@check("corollary-6.1", Grade.PROPERTY, {"some product has an excess of 2 Δ/K": {"factor": 0.5}})
def k_in_place_of_n(run: CheckRun, factor: float = 1) -> str:
    """Such runs again: ΔR ≤ K + 1, and a worse offer holds one product with an excess of Δ/K or more."""

    def step(epochs: OptimisticEpochs) -> None:
        size = getattr(epochs.instance.constraint, "max_size", 0)
        worse = epochs.loss > ROUNDING
        require((epochs.loss <= size + 1).all(), "an epoch loses more than K + 1", epochs.instance)
        if worse.any():
            largest = factor * epochs.excess.max(axis=1)[worse]
            require((largest >= gap(epochs.instance) / size - ROUNDING).all(), "it is false", epochs.instance)

    return on_traces(run, step)


@check("corollary-A.2", Grade.PROPERTY, {"the size is limited": {"limited": True}})
def only_the_optimum_is_offered(run: CheckRun, limited: bool = False) -> str:
    """Runs of Algorithm 1 without constraints: (38) holds, with a sum over members of S* alone."""

    def step(epochs: OptimisticEpochs) -> None:
        loss_within_excess(epochs, 1)
        best = solve(epochs.instance)
        ties = np.isclose(np.array(epochs.instance.revenues), float(best.revenue), rtol=ROUNDING, atol=0)
        offered = set((epochs.offers.any(axis=0) & ~ties).nonzero()[0].tolist())
        require(offered <= set(best.assortment), "a product outside S* was offered", epochs.instance)

    return on_traces(run, step, limited=limited)


@check(
    "theorem-4",
    Grade.PROPERTY,
    {"ΔR is at most a sixth of the excess": {"factor": 1 / 6}},
    Role.REPAIR,
    deep_only=True,
)
def step_56(run: CheckRun, factor: float = 1) -> str:
    """Runs of the repaired Algorithm 3 with attractions up to 10: (56) in each epoch that does not explore."""
    return on_traces(run, lambda epochs: loss_within_excess(epochs, factor), general=True)
