"""The calls that SourceStatements.v is about. They are translated with the rest, so the defaults are the source's."""

from typing import Any

from mnl_ref import UCB, Cardinality, GeneralUCB, Partition, Unconstrained, confidence_scale


def default_scale(n_products: int, epoch: int) -> float:
    return confidence_scale(n_products, epoch)


def new_unconstrained() -> Unconstrained:
    return Unconstrained()


def new_cardinality(max_size: int) -> Cardinality:
    return Cardinality(max_size)


def new_partition(groups: Any, limits: Any, max_size: int | None) -> Partition:
    return Partition(groups, limits, max_size)


def new_ucb(revenues: Any, constraint: Any, horizon: Any, seed: Any) -> UCB:
    return UCB(revenues, constraint, horizon, seed)


def new_ucb_with(revenues: Any, constraint: Any, horizon: Any, seed: Any, constant: float) -> UCB:
    return UCB(revenues, constraint, horizon, seed, constant=constant)


def new_general_ucb(revenues: Any, constraint: Any, horizon: Any, seed: Any) -> GeneralUCB:
    return GeneralUCB(revenues, constraint, horizon, seed)


def new_general_ucb_with(
    revenues: Any, constraint: Any, horizon: Any, seed: Any, constant: float, explore_all: bool
) -> GeneralUCB:
    return GeneralUCB(revenues, constraint, horizon, seed, constant=constant, explore_all=explore_all)


def new_repaired_ucb(revenues: Any, constraint: Any, horizon: Any, seed: Any) -> GeneralUCB:
    return GeneralUCB(revenues, constraint, horizon, seed, explore_all=True)
