"""One run from the inside: `watch`, and a figure of what the policy believed after each epoch."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from mnl_ref.engine import drawing
from mnl_ref.engine.arguments import as_factory
from mnl_ref.engine.equality import ComparedByValue
from mnl_ref.engine.own.generators import kept
from mnl_ref.engine.own.snapshot import Snapshot
from mnl_ref.engine.workers.batch import build, run_seeds
from mnl_ref.estimates import Estimates
from mnl_ref.inputs import Array, Choice, InputError, as_assortment, as_list, as_whole, expect
from mnl_ref.model import Instance, as_instance
from mnl_ref.policies import Factory
from mnl_ref.simulation import steps, warn_if_too_attractive

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_WATCHED = 10**7  # customers times products
USUAL_PANELS = 12


@dataclass(frozen=True, eq=False)
class Learning(ComparedByValue):
    """What `watch` saw. Each table has a row for each finished epoch, and a column for each product.

    Attributes:
        attractions: Each product's true attraction, in the units that the policy learns: vᵢ / v₀.
        customers: How many customers had been served when each epoch ended.
        offered: Whether the epoch offered the product.
        means: The estimate v̄ᵢ of (9) after the epoch. It is NaN until the product has been offered.
        bounds: The policy's bound after the epoch, which decides the next offer. It is NaN for a policy
            without `bounds`, such as `Thompson`.
    """

    attractions: Array
    customers: Array
    offered: Array
    means: Array
    bounds: Array

    def __repr__(self) -> str:
        return f"<Learning: {len(self.attractions):,} products over {len(self.customers):,} epochs>"

    def plot(
        self,
        axes: drawing.Canvas = None,
        *,
        products: Iterable[int] | None = None,
        names: Sequence[str] | None = None,
    ) -> "Figure":
        """Draw each product's estimate and bound against its true attraction, epoch by epoch.

        The first bounds are far above every attraction, so a bound enters its panel from the top.

        Args:
            axes: Matplotlib axes, one for each product that is drawn, in rising order. An empty figure is given
                such panels, and None makes such a figure with pyplot.
            products: Which to draw. By default they are the 12 that were offered most.
            names: What all the products are called, for the titles.

        Returns:
            The figure. `mnl_ref.files.save_figure` writes it with fonts that journals accept.
        """
        n = len(self.attractions)
        most_offered = np.argsort(-self.offered.sum(axis=0), kind="stable")[:USUAL_PANELS]
        drawn = as_assortment(most_offered if products is None else products, n)
        expect(drawn, products, "products must list at least one product")
        titles = [f"product {i}" for i in range(n)] if names is None else as_list(names, "names")
        expect(len(titles) == n, names, f"names must list all {n} products")

        epochs = np.arange(1, len(self.customers) + 1)
        top = 2.5 * max(self.attractions[list(drawn)].max(), 0.5)
        panels = drawing.panels(axes, len(drawn), inches=(2.6, 1.4))
        for panel, i in zip(panels, drawn, strict=True):
            on_offer = top * self.offered[:, i]
            panel.fill_between(
                epochs, on_offer, step="mid", color="0.9", linewidth=0, rasterized=True, label="on offer"
            )
            panel.axhline(self.attractions[i], color="black", linestyle=":", label="true attraction")
            panel.plot(epochs, self.means[:, i], "-", label="estimate")
            if not np.isnan(self.bounds).all():
                panel.plot(epochs, self.bounds[:, i], "--", label="bound")
            drawing.set_title(panel, titles[i])
            panel.set(xlabel="epoch", ylim=(0, top))
            panel.locator_params(nbins=3)
            panel.spines[["top", "right"]].set_visible(False)
        panels[0].set_ylabel("attraction")
        return drawing.finish(axes, panels)


class _Observed:
    """A policy, and its `bounds` at the start of each epoch.

    Reading a property may draw a random number, and so change the run. So we note the policy's own readings, and
    where it made none, we read a copy of it, and put the generators outside it back as they were.
    """

    def __init__(self, policy: Any, generators: Sequence[Any]) -> None:
        self.policy = policy
        self._generators = generators
        self.bounds: list[Array] = []
        self._is_new_epoch = False
        self._read: Any = None
        kind = type(policy)
        self._is_property = isinstance(getattr(kind, "bounds", None), property)
        if self._is_property:

            def noting(reader: Any) -> Any:
                value = kind.bounds.fget(reader)
                self._read = deepcopy(value)
                return value

            names = {"bounds": kind.bounds.getter(noting), "__slots__": ()}
            object.__setattr__(policy, "__class__", type(kind.__name__, (kind,), names))

    def _read_aside(self) -> Any:
        reader = self.policy
        if self._is_property:
            with suppress(TypeError):  # it holds something like an open file
                reader = deepcopy(reader)
        with kept(self._generators):
            return getattr(reader, "bounds", np.nan)

    def note(self) -> None:
        """Keep the bounds, if an epoch has just ended."""
        if not self._is_new_epoch:
            return
        n = len(self.policy.estimates.means)
        try:
            self.bounds.append(np.full(n, self._read_aside() if self._read is None else self._read, float))
        except Exception as error:
            raise InputError(
                f"the policy's `bounds` must be a property with {n:,} numbers: {error}"
            ) from error

    def select(self) -> Any:
        offer = self.policy.select()
        self.note()
        return offer

    def observe(self, choice: Choice) -> None:
        self._read = None
        self._is_new_epoch = choice is None
        self.policy.observe(choice)


def _watched(
    factory: Factory, instance: Instance, horizon: int, seed: int, generators: Sequence[Any]
) -> Learning:
    customers, policy_seed = run_seeds(seed, 0)
    seller: Any = build(factory, instance, horizon, policy_seed)
    if not isinstance(getattr(seller, "estimates", None), Estimates):
        raise InputError("only a policy with `estimates` can be watched, such as UCB or an EpochPolicy")
    warn_if_too_attractive(seller, instance)

    observed = _Observed(seller, generators)
    n = instance.n_products
    ends: list[int] = []
    offered = np.zeros((horizon, n), bool)
    means = np.zeros((horizon, n))
    for served, step in enumerate(steps(observed, instance, horizon, customers), start=1):
        if step.chosen is None:
            row = len(ends)
            ends.append(served)
            offered[row, list(step.offered)] = True
            means[row] = np.where(seller.estimates.epochs_offered > 0, seller.estimates.means, np.nan)
    observed.note()
    finished = slice(len(ends))
    attractions = np.array(instance.attractions, float) / float(instance.no_purchase)
    bounds = np.reshape(observed.bounds, (-1, n))
    return Learning(attractions, np.array(ends, int), offered[finished], means[finished], bounds)


def watch(policy: str | Factory, instance: Instance, horizon: int, seed: int) -> Learning:
    """Play one run in the plain loop, and note the policy's estimates and bounds after each epoch.

    Args:
        policy: A name in `mnl_ref.POLICIES`, or a `Factory`. Its policy must work in epochs, and keep its counts
            in an attribute `estimates`, as `UCB` and `EpochPolicy` do.
        instance: The products, their true attractions, and the constraint.
        horizon: T, the number of customers.
        seed: Decides the run, which is run 0 of `run_many` with this seed.

    Returns:
        The offers, estimates and bounds, epoch by epoch.

    Raises:
        InputError: If an argument is out of range, the policy keeps no estimates, or T × N is above 10⁷.

    Warns:
        AssumptionWarning: As `simulate` does.

    >>> watch("ucb", Instance([0.0], [1.0]), horizon=2, seed=0).bounds.round(1).tolist()  # 48 log 2, 24 log 3
    [[33.3], [26.4]]
    """
    factory = as_factory(policy)
    instance = as_instance(instance)
    horizon = as_whole(horizon, "the horizon", 1)
    n = instance.n_products
    if horizon * n > MAX_WATCHED:
        raise InputError(f"to watch {n:,} products, the horizon must be at most {MAX_WATCHED // n:,}")
    seed = as_whole(seed, "the seed")
    code = Snapshot(factory, instance, seed)
    play = code.on_copy if code.has_machine_code else code.on_originals
    return play(partial(_watched, horizon=horizon, seed=seed, generators=code.generators))
