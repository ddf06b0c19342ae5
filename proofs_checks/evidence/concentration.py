"""The paper's concentration events, each written once, and two ways to bound their probabilities.

An event takes the sample mean x, the true mean μ and the width w = 48 log(√N ℓ + 1) / n. The same
function serves arrays, for exact tails, and symbols, for proofs.
"""

import itertools
import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import sympy as sp
from scipy import special

from mnl_ref import chernoff_rate, confidence_scale, general_upper_bound, upper_bound
from mnl_ref.inputs import Array
from proofs_checks.checking import Found, Run
from proofs_checks.evidence.algebra import Expr, identical, prove, prove_nonnegative, symbolic
from proofs_checks.evidence.tails import grid, joined, log_probability, within_bound

Event = Callable[[Any, Any, Any], Any]
Items = Mapping[int, tuple[Event, int]]  # item number: its event, and the numerator of its printed bound
C1, C2 = 13.38, 144  # the proof of Lemma 4.1 gives √72 + √24 = 13.384…, so this asks a little more


def _is_symbolic(*values: Any) -> bool:
    return any(isinstance(value, sp.Basic) for value in values)


def _root(value: Any) -> Any:
    return sp.sqrt(value) if _is_symbolic(value) else np.sqrt(value)


def _spread(value: Any, general: bool) -> Any:
    """√v, or max(√v, v) in the statements about Algorithm 3."""
    return (sp.Max if _is_symbolic(value) else np.maximum)(_root(value), value) if general else _root(value)


def _times_root(square: float, width: Any) -> Any:
    """√(square · width). For z3 the factor is rounded down to a rational, which only enlarges an event."""
    if _is_symbolic(width):
        return sp.Rational(math.floor(1000 * math.sqrt(square)), 1000) * sp.sqrt(width)
    return np.sqrt(square * width)


def _bound(x: Any, width: Any, general: bool) -> Any:
    function = general_upper_bound if general else upper_bound
    return symbolic(function, x, 1, width) if _is_symbolic(x) else function(x, 1.0, width)


def deviations(*, general: bool) -> Items:
    """The three events of Corollary D.1, or with `general`, of Lemma D.1."""
    return {
        1: (lambda x, mu, w: abs(x - mu) >= _bound(x, w, general) - x, 6),
        2: (lambda x, mu, w: abs(x - mu) >= _spread(mu, general) * _times_root(1 / 2, w) + w, 4),
        3: (lambda x, mu, w: x >= 3 * mu / 2 + w, 3),
    }


def bad_bounds(*, general: bool, c1: float = C1) -> Items:
    """The two events of Lemma 4.1, or with `general`, of Lemma B.2: a bound too low, and one too high."""

    def too_high(x: Any, mu: Any, w: Any) -> Any:
        return _bound(x, w, general) - mu > _spread(mu, general) * _times_root(c1**2 / 48, w) + C2 * w / 48

    return {1: (lambda x, mu, w: _bound(x, w, general) < mu, 6), 2: (too_high, 7)}


def rate(sign: int) -> tuple[Expr, Expr, Expr]:
    """The reference's Chernoff rate at the sample mean (1 + sign · δ) μ, with the symbols μ and δ."""
    mu, delta = sp.symbols("mu delta", positive=True)
    return symbolic(chernoff_rate, (1 + sign * delta) * mu, mu), mu, delta


def _floor(x: Expr, mu: Expr, above: bool) -> Expr:
    return (x - mu) ** 2 / (2 * (x if above else mu) * (1 + mu))


def prove_rate_floors() -> None:
    """The Chernoff rate is at least (x − μ)² / (2 max(x, μ) (1 + μ)), which z3 can work with."""
    for sign in (1, -1):
        exact, mu, delta = rate(sign)
        prove_nonnegative(exact - _floor((1 + sign * delta) * mu, mu, sign > 0), delta, sign * delta > -1)


def prove_exponent(items: Items, exponent: int, *, general: bool) -> None:
    """Prove that on each side of μ, each event has probability at most (√N ℓ + 1)^−exponent, for every n.

    By (72) it is enough that the rate is at least exponent · w / 48 throughout the event. With `general`
    this takes w ≤ 1, which is n ≥ 48 log(√N ℓ + 1); without, it takes μ ≤ 1.
    """
    prove_rate_floors()
    n_products, epoch = sp.symbols("N l", positive=True)
    identical(symbolic(confidence_scale, n_products, epoch), 48 * sp.log(sp.sqrt(n_products) * epoch + 1))
    root_x = sp.Symbol("root_x", nonnegative=True)
    root_mu, root_w = sp.symbols("root_mu root_w", positive=True)
    x, mu, w = root_x**2, root_mu**2, root_w**2
    domain = root_w <= 1 if general else root_mu <= 1
    # The goal is (x − μ)² ≥ 2 max(x, μ) (1 + μ) · exponent · w/48. Its square root, with each
    # irrational factor rounded up, has half the degree. Case by case, z3 settles that in a moment.
    factor = sp.Rational(math.ceil(100 * math.sqrt(exponent / 24)), 100)
    events = [event(x, mu, w) for event, _ in items.values()]
    slope = sp.Rational(42, 100)
    for side, large_x, large_mu in itertools.product((1, -1), repeat=3):
        case = (
            domain,
            side * (root_x - root_mu) >= 0,
            large_x * (root_x - 1) >= 0,
            large_mu * (root_mu - 1) >= 0,
        )
        resolved = {
            abs(x - mu): side * (x - mu),
            sp.Max(root_x, x): x if large_x > 0 else root_x,
            sp.Max(root_mu, mu): mu if large_mu > 0 else root_mu,
        }
        root_of_sum = root_mu + slope if large_mu > 0 else 1 + slope * root_mu
        prove(sp.And(factor**2 * 24 >= exponent, root_of_sum**2 >= 1 + mu), *case)
        enough = side * (x - mu) >= factor * root_w * (root_x if side > 0 else root_mu) * root_of_sum
        for event in events:
            prove(enough | ~event.xreplace(resolved), *case, order=(root_mu, root_w, root_x))


def prove_union(
    exponent: int, events: Callable[[Expr, Expr], Expr], allowed: Callable[[Expr, Expr], Expr]
) -> None:
    """Prove that events(N, ℓ) events, of probability (√N ℓ + 1)^−exponent each, total at most allowed(N, ℓ)."""
    root, epoch = sp.symbols("root_N l", positive=True)
    total = events(root**2, epoch) / (root * epoch + 1) ** exponent
    prove(total <= allowed(root**2, epoch), root >= 1, epoch >= 1)


def _means(run: Run, general: bool) -> Array:
    return np.geomspace(1e-4, 1e4 if general else 1, run.size(5, 17) * (2 if general else 1) - general)


def _widths(points: Mapping[str, Array], constant: float) -> Array:
    scales = [confidence_scale(n, epoch, constant) for n, epoch in zip(points["N"], points["ℓ"], strict=True)]
    return np.asarray(np.array(scales) / points["n"])


def _log_probability(event: Event, mean: Any, n: Array, widths: Array) -> Array:
    return log_probability(lambda x: event(x, mean, widths), mean, n)


def at_fixed_counts(
    run: Run, items: Items, allowed: Callable[[Array, Array], Array], constant: float, *, general: bool
) -> Found:
    """Exact probabilities for fixed n, against numerator · allowed(N, ℓ)."""
    counts = np.unique(np.geomspace(1, 1e6, run.size(40, 400)).round())
    points = grid({"N": [1, 10, 1e3, 1e6], "ℓ": [1, 2, 10, 1e3, 1e5], "μ": _means(run, general), "n": counts})
    widths = _widths(points, constant)
    keep = widths < 1 if general else widths > 0
    points, widths = {name: column[keep] for name, column in points.items()}, widths[keep]
    parts = []
    for item, (event, numerator) in items.items():
        log_bound = np.log(numerator * allowed(points["N"], points["ℓ"]))
        ratio = _log_probability(event, points["μ"], points["n"], widths) - log_bound
        parts.append({"item": np.full(len(ratio), item), **points, "log_ratio": ratio})
    return within_bound(joined(parts), "μ")


def at_any_count(
    run: Run, items: Items, allowed: Callable[[int, int], float], constant: float, *, general: bool
) -> Found:
    """Tᵢ(ℓ) is adaptive, so add the exact probabilities over every count n ≤ ℓ that it could be."""
    rows, means = [], _means(run, general)
    for n_products in (1, 10, 10**6):
        for epoch in (10, 100, 700, 2000, 20_000)[: run.size(4, 5)]:
            scale = confidence_scale(n_products, epoch, constant)
            counts = np.arange(np.ceil(scale) if general else 1, epoch + 1)
            mean, n = (column.ravel() for column in np.meshgrid(means, counts, indexing="ij"))
            for item, (event, numerator) in items.items() if len(counts) else ():
                logs = _log_probability(event, mean, n, scale / n).reshape(len(means), -1)
                ratios = special.logsumexp(logs, axis=1) - np.log(numerator * allowed(n_products, epoch))
                rows += [(item, n_products, epoch, v, ratio) for v, ratio in zip(means, ratios, strict=True)]
    return within_bound(dict(zip(("item", "N", "ℓ", "v", "log_ratio"), np.array(rows).T, strict=True)), "v")
