"""Tails of the mean of n geometric counts, from their exact law, as floats in log space: they can be below 1e-308."""

from collections.abc import Callable, Mapping

import numpy as np
from scipy import special

from mnl_ref.inputs import Array
from proofs_checks.checking import Found, UndecidedError, require

Event = Callable[[Array], Array]  # which sample means belong to it
LOG_10 = np.log(10)


def _log_beta_tail(a: Array, b: Array, x: Array) -> Array:
    """The logarithm of the regularised incomplete beta function Iₓ(a, b)."""
    value = special.betainc(a, b, x)
    deep = value < 1e-250
    result = np.log(np.where(deep, 1, value))
    a = a[deep]
    b = b[deep]
    x = x[deep]
    # Where that underflows, its continued fraction converges fast; evaluate it by Lentz's method.
    c = np.ones_like(x)
    d = 1 / (1 - (a + b) * x / (a + 1))
    fraction = d
    settled = np.zeros(len(x), bool)
    for m in range(1, 10_000):
        even = m * (b - m) * x / ((a + 2 * m - 1) * (a + 2 * m))
        odd = -(a + m) * (a + b + m) * x / ((a + 2 * m) * (a + 2 * m + 1))
        for term in (even, odd):
            c = 1 + term / c
            d = 1 / (1 + term * d)
            fraction = np.where(settled, fraction, fraction * c * d)
        settled |= abs(c * d - 1) < 1e-11
        if settled.all():
            result[deep] = (
                a * np.log(x) + b * np.log1p(-x) - np.log(a) - special.betaln(a, b) + np.log(fraction)
            )
            return np.asarray(result)
    raise UndecidedError("a continued fraction did not converge")


def _edge(event: Event, n: Array, outside: Array, inside: Array) -> Array:
    """By bisection, the total count nearest `outside` whose mean is in the event; `inside` if none is."""
    while (open_ := abs(inside - outside) > 1).any():
        middle = np.where(open_, (inside + outside) // 2, np.maximum(outside, 0))
        hit = event(middle / n)
        inside = np.where(open_ & hit, middle, inside)
        outside = np.where(open_ & ~hit, middle, outside)
    return inside


def log_probability(event: Event, mean: Array | float, n: Array | int, *, above: bool = True) -> Array:
    """log P(the mean of n geometric counts is in the event), whose total is negative binomial.

    On each side of the true mean, the event must be a half-line. `above=False` says it has no upper part.
    """
    mean, n = np.broadcast_arrays(np.atleast_1d(mean).astype(float), np.asarray(n, float))
    centre = np.floor(mean * n)
    last = _edge(event, n, centre + 1, np.full_like(centre, -1))
    lower = np.where(last < 0, -np.inf, _log_beta_tail(n, np.maximum(last, 0) + 1, 1 / (1 + mean)))
    if not above:
        return lower
    first = _edge(event, n, centre, np.ceil(1e3 * (centre + 1e4 * (1 + mean))))
    return np.asarray(np.logaddexp(lower, _log_beta_tail(first, n, mean / (1 + mean))))


def grid(axes: Mapping[str, Array | list[float]]) -> dict[str, Array]:
    """Every combination of the values, as flat arrays."""
    columns = np.meshgrid(*(np.asarray(values, float) for values in axes.values()), indexing="ij")
    return {name: column.ravel() for name, column in zip(axes, columns, strict=True)}


def joined(parts: list[dict[str, Array]]) -> dict[str, Array]:
    """Several grids with the same columns, end to end."""
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def within_bound(points: Mapping[str, Array], along: str) -> Found:
    """Require `log_ratio`, of probability to bound, to be at most 0, and say where the slack is least."""
    ratios = points["log_ratio"] / LOG_10
    if np.isnan(ratios).any():
        raise UndecidedError("a probability is not a number")
    worst = int(ratios.argmax())
    where = ", ".join(
        f"{name} = {column[worst]:.4g}" for name, column in points.items() if name != "log_ratio"
    )
    ratio = f"{10 ** ratios[worst]:.5g}" if abs(ratios[worst]) < 300 else f"1e{ratios[worst]:.0f}"
    require(ratios[worst] <= 0, f"the probability is {ratio} times its bound at {where}")
    sizes = [size for size in np.unique(points[along]) if ratios[points[along] == size].max() > -np.inf]
    slack = {
        "along": along,
        "x": [float(size) for size in sizes],
        "log10_ratio": [float(ratios[points[along] == size].max()) for size in sizes],
    }
    return Found(
        f"No violation at {len(ratios):,} points. The slack is least at {where}, "
        f"where the probability is {ratio} times its bound.",
        slack=slack,
    )
