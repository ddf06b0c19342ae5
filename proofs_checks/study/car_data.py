"""Section 7.3's ground truth: attractions fitted to the UCI Car Evaluation data, which is not shipped."""

from pathlib import Path

import numpy as np
from scipy import optimize, special

from mnl_ref import InputError
from mnl_ref.files.tables.headings import Header
from mnl_ref.files.tables.table import open_table
from mnl_ref.inputs import Array

CREDIT = (
    "Data: Bohanec, M. (1988), Car Evaluation, UCI Machine Learning Repository, "
    "doi:10.24432/C5JP48; reported as CC BY 4.0."
)
LEVELS = {
    "buying": ("vhigh", "high", "med", "low"),
    "maint": ("vhigh", "high", "med", "low"),
    "doors": ("2", "3", "4", "5more"),
    "persons": ("2", "4", "more"),
    "lug_boot": ("small", "med", "big"),
    "safety": ("low", "med", "high"),
    "class": ("unacc", "acc", "good", "vgood"),
}
N_CARS = 1728


def _layout(header: Header) -> None:
    for column in LEVELS:
        header.take(column)


def read_cars(path: Path) -> tuple[Array, Array]:
    """Each car's intercept and 21 indicators, and whether it was rated acceptable or better."""
    features = []
    bought = []
    with open_table(path, _layout, {}, 2**20, headless=tuple(LEVELS)) as table:
        for row, cells in table.rows():
            values = dict(zip(LEVELS, map(str.casefold, table.taken(cells)), strict=True))
            for name, value in values.items():
                if value not in LEVELS[name]:
                    table.fail(row, f"the {name} is {value!r}, not one of {', '.join(LEVELS[name])}")
            bought.append(values.pop("class") != "unacc")
            features.append(
                [1, *(value == level for name, value in values.items() for level in LEVELS[name])]
            )
    if len(features) != N_CARS or len(set(map(tuple, features))) != N_CARS:
        raise InputError(
            f"{path} has {len(features):,} rows; it should have each of the {N_CARS:,} cars once"
        )
    return np.array(features, float), np.array(bought)


def fit_attractions(features: Array, bought: Array) -> Array:
    """exp(θ · m) for the θ that maximises the logistic log-likelihood minus ‖θ‖₂, unsquared as printed."""

    def loss(theta: Array) -> tuple[float, Array]:
        utility = features @ theta
        norm = np.linalg.norm(theta)
        value = np.logaddexp(0, utility).sum() - bought @ utility + norm
        return value, features.T @ (special.expit(utility) - bought) + theta / norm

    theta = optimize.minimize(loss, np.full(features.shape[1], 0.1), jac=True, method="BFGS", tol=1e-9).x
    if np.abs(loss(theta)[1]).max() > 1e-4:
        raise InputError("the logistic fit to the cars did not converge; are the ratings the original ones?")
    return np.asarray(np.exp(features @ theta))
