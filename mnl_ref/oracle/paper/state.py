"""The counts and bounds that a candidate shows, beside those that the paper gives for the same history."""

import math
from dataclasses import dataclass

import numpy as np

from mnl_ref.inputs import Array
from mnl_ref.oracle.paper.history import EpochTable, Played
from mnl_ref.oracle.paper.variants import Variant

# The values of a state, in the order in which the algorithm computes them, and the stage that computes each.
STAGE_OF = {
    "epochs": "epochs",
    "epochs_offered": "estimates",
    "means": "estimates",
    "bounds": "bounds",
    "threshold": "exploration",
}
# A value may be off by this many times the tolerance for offers, because rounding moves a bound more than a revenue.
SLACK = 10
NOISE = 1e-12  # and by this much besides, so that a mean of 0 need not be exact


@dataclass(frozen=True)
class Difference:
    """A value of a candidate's state that is not the paper's. Customers and epochs count from 1.

    Attributes:
        scenario: The scenario in which it was seen, or None for the report's example.
        customer: Who was about to be made an offer.
        epoch: The epoch that this offer began.
        quantity: "epochs", "epochs_offered", "means", "bounds" or "threshold".
        product: Whose value it is, counted from 0. For "epochs" and "threshold" it is None.
        shown: The candidate's value, or None if that is no finite number.
        expected: The paper's value, with any declared deviations.
    """

    scenario: str | None
    customer: int
    epoch: int
    quantity: str
    product: int | None
    shown: float | None
    expected: float


def _expected(variant: Variant, table: EpochTable) -> dict[str, Array]:
    """The paper's state before each epoch of the table. A product never offered has no mean, which is NaN here."""
    counts = variant.counts(table)
    values = {
        "epochs": variant.clock(table),
        "epochs_offered": counts,
        "means": table.purchases / np.where(counts, counts, np.nan),
        "bounds": variant.bounds(table),
    }
    if variant.explores:
        values["threshold"] = variant.thresholds(table)
    return values


def first_difference(variant: Variant, played: Played, scenario: str | None = None) -> Difference | None:
    """The first wrong value in the first wrong state of a run. A state's values stand in the order of STAGE_OF."""
    if not played.states:
        return None
    for table in played.tables:
        asked = table.take(np.isin(table.customers[:, 0] + 1, list(played.states)))
        expected = _expected(variant, asked)
        for row, served in enumerate(asked.customers[:, 0]):
            customer = int(served) + 1
            for quantity, shown in played.states[customer].items():
                if quantity not in expected:
                    continue
                right = expected[quantity][row]
                agrees = (abs(shown - right) <= SLACK * variant.tolerance * right + NOISE) | np.isnan(right)
                if not agrees.all():
                    place = int(agrees.argmin())
                    value = shown.item(place)
                    return Difference(
                        scenario,
                        customer,
                        int(asked.epochs.item(row)) + 1,
                        quantity,
                        place if shown.ndim else None,
                        value if math.isfinite(value) else None,
                        right.item(place),
                    )
    return None
