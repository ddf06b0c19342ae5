"""`check_bound`: a verdict on a user's bound, and its figure."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np

from mnl_ref import confidence_scale, upper_bound
from mnl_ref.engine import with_bound
from mnl_ref.engine.arguments import at_most
from mnl_ref.engine.drawing import Canvas, finish, panels
from mnl_ref.engine.guarantees import regret_in_the_band
from mnl_ref.engine.own.bound import Bound
from mnl_ref.inputs import InputError, as_whole
from proofs_checks.bounds import words
from proofs_checks.bounds.band import DIRECTIONS, LARGEST, Point, at_random, measure, on_the_grid, outgrown
from proofs_checks.bounds.witness import Witness, find_witness

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class BoundReport:
    """The result of `check_bound`. Print it to read the verdict and its evidence. It is true only if it is "covered".

    Attributes:
        verdict: "refuted", "covered" or "open".
        text: The verdict and its evidence, in words.
        bound: The function that was audited.
        point: The `mean`, `offered`, `epochs` and `n_products` at which the bound leaves the band, and the figure is
            drawn. For a covered bound, they are only typical ones for the figure.
        constant: If it is covered, the least c that fits the points tried, rounded up to three decimals.
        witness: If it is refuted, the instance that refutes it.
    """

    verdict: Literal["refuted", "covered", "open"]
    text: str
    bound: Bound
    point: Point
    constant: float | None = None
    witness: Witness | None = None

    def __repr__(self) -> str:
        return self.text

    def __bool__(self) -> bool:
        return self.verdict == "covered"

    def regret(self, n_products: int, horizon: int) -> float:
        """The theorem's limit on the expected regret, for so many products (`n_products`) and customers (`horizon`).

        It raises InputError unless the bound is covered, and both are whole numbers in the range that was tested.
        """
        if self.constant is None:
            raise InputError("the theorem limits the regret only of a bound that is covered")
        at_most(
            as_whole(n_products, "n_products", 1),
            LARGEST["n_products"],
            "n_products, to stay in the tested range,",
        )
        at_most(as_whole(horizon, "horizon", 1), LARGEST["epochs"], "horizon, to stay in the tested range,")
        return float(regret_in_the_band(self.constant, n_products, horizon))

    def plot(self, axes: Canvas = None) -> "Figure":
        """Draw the bound and the band at the counts of `point`, on the matplotlib `axes` or in a new figure.

        Each is drawn as its margin over the mean. If no constant fits, the upper edge has the paper's 48.
        """
        mean, offered, epochs, n_products, value, *_ = self.point
        constant = self.constant or 48
        across = np.linspace(0, max(1, mean), 201)
        points = [measure(self.bound, x, offered, epochs, n_products) for x in across]
        means, _, _, _, values, lower_edges, *_ = np.transpose(points)
        margins = values - means
        lower = np.maximum(lower_edges - means, 0)
        upper = upper_bound(means, offered, confidence_scale(n_products, epochs, constant)) - means
        (panel,) = panels(axes, 1)
        panel.fill_between(means, lower, upper, color="0.85", label=words.BAND.format(constant))
        panel.plot(means, margins, label="your bound")
        if self.verdict != "covered":
            panel.plot(mean, value - mean, "o", clip_on=False, label="where it leaves the band")
        # The upper edge can be so high that it would hide the rest.
        panel.set_ylim(min(0, *margins), 1.5 * np.max([margins, lower]))
        panel.set(xlabel="mean", ylabel="bound − mean", title=words.TITLE.format(self))
        return finish(axes, [panel])


def check_bound(bound: Bound) -> BoundReport:
    """Say whether Algorithm 1 keeps its guarantee with your function in place of the bound (10).

    The verdict is "refuted" if we find an instance on which item 1 of Lemma 4.1 fails. It is "covered" if the bound
    met the hypotheses of our theorem `Regret_in_the_band` at every point tried, which is a test and not a proof.
    Otherwise it is "open". The same function always gets the same report.

    Args:
        bound: A function of the mean, Tᵢ, ℓ and N, as `mnl_ref.engine.with_bound` takes it.

    Returns:
        The verdict, with its evidence.

    Raises:
        InputError: If the argument is no such function, or if it fails or gives no number ≥ 0 at some point.
    """
    with_bound(bound)  # refuses what is no bound
    grid = on_the_grid(bound)
    points = list(dict.fromkeys(grid + at_random(bound)))

    if below := [point for point in points if point.value < point.lower_edge]:
        if witness := find_witness(bound, below):
            # With this many runs, the allowed chance is at least five standard errors below the true one.
            runs = math.ceil(25 * witness.chance / (witness.chance - witness.allowed) ** 2)
            text = words.REFUTED.format(witness, runs=runs)
            return BoundReport("refuted", text, bound, witness.point, witness=witness)
        point = max(below, key=lambda point: point.lower_edge - point.value)
        return BoundReport("open", words.BELOW.format(point, count=len(below)), bound, point)

    for axes in DIRECTIONS:
        if widest := outgrown(grid, axes):
            return BoundReport("open", words.OUTGROWN.format(*widest, " and ".join(axes)), bound, widest[2])

    # Round up, but not for an excess that the rounding of floats could have caused.
    constant = math.ceil(round(1000 * max(point.constant for point in points), 1)) / 1000
    text = words.COVERED.format(
        constant=constant, regret=regret_in_the_band(constant, 10, 1e6), tried=len(points), **LARGEST
    )
    return BoundReport("covered", text, bound, measure(bound, 0.5, 1e3, 1e4, 10.0), constant)
