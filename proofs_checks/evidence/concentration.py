"""The paper's concentration events, each written once, and their probabilities beside the printed bounds.

An event takes the sample mean x, the true mean μ and the width w = 48 log(√N ℓ + 1) / n.
"""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from scipy import special

from mnl_ref import confidence_scale, general_upper_bound, upper_bound
from mnl_ref.inputs import Array
from proofs_checks.checking import CheckRun, Found, require
from proofs_checks.evidence.properties import spread_over
from proofs_checks.evidence.tails import grid, joined, log_probability, within_bound

Event = Callable[[Any, Any, Any], Any]
Items = Mapping[int, tuple[Event, int]]  # item number: its event, and the numerator of its printed bound
C1 = 13.38  # the proof of Lemma 4.1 gives √72 + √24 = 13.384…, so this asks a little more
C2 = 144


def _spread(value: Any, general: bool) -> Any:
    """√v, or max(√v, v) in the statements about Algorithm 3."""
    return np.maximum(np.sqrt(value), value) if general else np.sqrt(value)


def _bound(x: Any, width: Any, general: bool) -> Any:
    return (general_upper_bound if general else upper_bound)(x, 1.0, width)


def deviations(*, general: bool) -> Items:
    """The three events of Corollary D.1, or with `general`, of Lemma D.1."""
    return {
        1: (lambda x, mu, w: abs(x - mu) >= _bound(x, w, general) - x, 6),
        2: (lambda x, mu, w: abs(x - mu) >= _spread(mu, general) * np.sqrt(w / 2) + w, 4),
        3: (lambda x, mu, w: x >= 3 * mu / 2 + w, 3),
    }


def bad_bounds(*, general: bool) -> Items:
    """The two events of Lemma 4.1, or with `general`, of Lemma B.2: a bound too low, and one too high."""

    def too_high(x: Any, mu: Any, w: Any) -> Any:
        return _bound(x, w, general) - mu > _spread(mu, general) * C1 * np.sqrt(w / 48) + C2 * w / 48

    return {1: (lambda x, mu, w: _bound(x, w, general) < mu, 6), 2: (too_high, 7)}


def _means(run: CheckRun, general: bool) -> list[float]:
    return (
        spread_over(run, 1e-4, 1e4, run.size(9, 33))
        if general
        else spread_over(run, 1e-4, 1, run.size(5, 17))
    )


def _scale(n_products: int, epoch: int) -> float:
    """The reference's `confidence_scale`, which must be the printed 48 log(√N ℓ + 1)."""
    scale = confidence_scale(n_products, epoch)
    require(
        math.isclose(scale, 48 * math.log(math.sqrt(n_products) * epoch + 1)),
        f"the scale is {scale} at N = {n_products}, ℓ = {epoch}",
    )
    return scale


def _widths(points: Mapping[str, Array], shrink: float) -> Array:
    pairs = list(zip(points["N"], points["ℓ"], strict=True))
    scales = {pair: _scale(*pair) * shrink for pair in set(pairs)}
    return np.asarray(np.array([scales[pair] for pair in pairs]) / points["n"])


def _log_probability(event: Event, mean: Any, n: Array, widths: Array) -> Array:
    return log_probability(lambda x: event(x, mean, widths), mean, n)


def at_fixed_counts(
    run: CheckRun,
    events: Callable[..., Items],
    allowed: Callable[[Array, Array], Array],
    shrink: float,
    *,
    general: bool,
) -> Found:
    """Probabilities for fixed n, against numerator · allowed(N, ℓ). A false variant may `shrink` the constant 48."""
    counts = np.unique(np.geomspace(1, 1e6, run.size(40, 400)).round())
    points = grid({"N": [1, 10, 1e3, 1e6], "ℓ": [1, 2, 10, 1e3, 1e5], "μ": _means(run, general), "n": counts})
    widths = _widths(points, shrink)
    keep = widths < 1 if general else widths > 0
    points = {name: column[keep] for name, column in points.items()}
    widths = widths[keep]
    parts = []
    for item, (event, numerator) in events(general=general).items():
        log_bound = np.log(numerator * allowed(points["N"], points["ℓ"]))
        ratio = _log_probability(event, points["μ"], points["n"], widths) - log_bound
        parts.append({"item": np.full(len(ratio), item), **points, "log_ratio": ratio})
    return within_bound(joined(parts), "μ")


def at_any_count(
    run: CheckRun,
    events: Callable[..., Items],
    allowed: Callable[[int, int], float],
    shrink: float,
    *,
    general: bool,
) -> Found:
    """Tᵢ(ℓ) is adaptive, so add the probabilities over every count n ≤ ℓ that it could be."""
    rows = []
    means = _means(run, general)
    for n_products in (1, 10, 10**6):
        for epoch in (10, 100, 700, 2000, 20_000)[: run.size(4, 5)]:
            scale = _scale(n_products, epoch) * shrink
            counts = np.arange(np.ceil(scale) if general else 1, epoch + 1)
            mean, n = (column.ravel() for column in np.meshgrid(means, counts, indexing="ij"))
            for item, (event, numerator) in events(general=general).items() if len(counts) else ():
                logs = _log_probability(event, mean, n, scale / n).reshape(len(means), -1)
                ratios = special.logsumexp(logs, axis=1) - np.log(numerator * allowed(n_products, epoch))
                rows += [(item, n_products, epoch, v, ratio) for v, ratio in zip(means, ratios, strict=True)]
    return within_bound(dict(zip(("item", "N", "ℓ", "v", "log_ratio"), np.array(rows).T, strict=True)), "v")
