"""Faulty candidates. Each has what is wrong with it, and the known deviations that should be named."""

import math
from dataclasses import dataclass

import numpy as np

from tests.oracle.correct import General, Plain, group_the_rest


@dataclass
class Fault:
    text: str
    factory: type
    named: dict
    algorithm: str


FAULTS = {}


def fault(name, text, named=None, base=Plain, algorithm=None, **hooks):
    bases = base if isinstance(base, tuple) else (base,)
    factory = type(name, bases, hooks)
    FAULTS[name] = Fault(
        text, factory, named or {}, algorithm or ("general-ucb" if General in factory.mro() else "ucb")
    )
    return factory


def log_of(argument):
    return lambda s: s.constant * math.log(argument(s))


def refresh_offered(s):
    for i in s.offer:
        s.u[i] = s.bound(s.sold[i] / s.times[i], s.scale() / s.times[i])


def count_customers(s):
    Plain.count(s)
    for i in s.offer:
        s.times[i] += len(s.basket)


def exactly_k(s):
    if type(s.constraint).__name__ != "Cardinality":
        return s.optimise()
    best, level = None, 0.0
    while True:
        offer = s.ranked(range(s.n), s.weights(level))[: s.limits[0]]
        if best is not None and s.revenue(offer) <= level:
            return best
        best, level = offer, s.revenue(offer)


def inside_optimum(s):
    order = sorted(range(s.n), key=lambda i: -s.r[i])
    earned, total, inside = 0.0, 1.0, set()
    for i in order:
        if s.r[i] > earned / total:
            earned, total = earned + s.r[i] * s.u[i], total + s.u[i]
            inside.add(i)
    bounds, s.u = s.u, [u * (i in inside) for i, u in enumerate(s.u)]
    offer, s.u = s.optimise(), bounds
    return offer


def basket_filter(change):
    def count(s):
        s.basket = change(s)
        Plain.count(s)

    return count


def greedy(s):
    offer = []
    while True:
        options = [
            [*offer, i] for i in range(min(s.n, 30)) if i not in offer and s.constraint.allows([*offer, i])
        ]
        best = max(options, key=s.revenue, default=offer)
        if s.revenue(best) <= s.revenue(offer):
            return offer if s.n <= 30 else s.optimise()
        offer = best


def by_revenue(s):
    order = sorted(range(s.n), key=lambda i: -s.r[i])
    if len(s.groups) > 1 or s.sets or s.n > 30:
        return s.optimise()
    return max((order[:size] for size in range(s.limits[0] + 1)), key=s.revenue)


def greedy_on_linear(s, weights):
    if not s.sets:
        return Plain.heaviest(s, weights)
    offer = []
    for i in s.ranked(range(s.n), weights):
        if weights[i] > 0 and s.constraint.allows([*offer, i]):
            offer.append(i)
    return offer


def every_customer(s, choice):
    Plain.observe(s, choice)
    if choice is not None:
        s.u[choice] += 1 / max(s.times[choice], 1)
        s.offer = s.choose()


def all_that_fit(s, short):
    offer = []
    for i in sorted(short, key=s.times.__getitem__):
        if s.constraint.allows([*offer, i]):
            offer.append(i)
    return offer


def wrap_16_bits(s):
    Plain.count(s)
    s.sold = [sold % 2**15 for sold in s.sold]


def leak(s):
    previous = type(s).memory.get(s.n)
    s.sold = type(s).memory[s.n] = previous or s.sold


def cached_first_offer(s):
    if s.epochs:
        return s.optimise()
    return type(s).memory.setdefault(tuple(s.r), s.optimise())


def drop_tied(s, group, weights):
    return sorted({weights[i]: i for i in group}.values(), key=weights.__getitem__)[::-1]


def forget_idle(s):
    Plain.refresh(s)
    for i in range(s.n):
        s.idle[i] = 0 if i in s.offer else s.idle[i] + 1
        if s.idle[i] > 500:
            s.u[i] = min(s.u[i], s.frozen.setdefault(i, s.u[i]))


# Known deviations, alone.
fault("constant-24", "constant 24", {"other-constant": 24}, constant=24)
fault("constant-48.001", "constant 48.001", {"other-constant": 48.001}, constant=48.001)
root = fault(
    "root-of-product",
    "log(√(Nℓ) + 1)",
    {"other-log-argument": "sqrt(N*l)+1"},
    scale=log_of(lambda s: math.sqrt(s.n * s.epochs) + 1),
)
fault("no-root-n", "log(ℓ + 1)", {"other-log-argument": "l+1"}, scale=log_of(lambda s: s.epochs + 1))
fault("log-horizon", "log T", {"other-log-argument": "T"}, scale=log_of(lambda s: s.horizon))
fault("log-2", "logarithm to base 2", {"other-log-base": "2"}, scale=lambda s: Plain.scale(s) / math.log(2))
ahead = fault(
    "epoch-ahead", "ℓ + 1", {"epoch-off-by-one": "+1"}, scale=log_of(lambda s: s.n**0.5 * (s.epochs + 1) + 1)
)
fault(
    "epoch-behind", "ℓ − 1", {"epoch-off-by-one": "-1"}, scale=log_of(lambda s: s.n**0.5 * (s.epochs - 1) + 1)
)
capped = fault(
    "capped",
    "bounds capped at 1",
    {"bounds-capped-at-1": True},
    bound=lambda s, m, w: min(1, Plain.bound(s, m, w)),
)
stale = fault("stale", "only offered products refreshed", {"stale-bounds": True}, refresh=refresh_offered)
fault("start-high", "starting bound 1,000", {"other-starting-bound": 1000}, start=1000.0)
fault("starts-at-0", "starting bound 0", {"other-starting-bound": 0}, start=0.0)
fault(
    "clock-in-customers",
    "ℓ counts customers",
    {"customers-for-epochs": "l"},
    scale=log_of(lambda s: s.n**0.5 * s.customers + 1),
)
fault("count-in-customers", "Tᵢ counts customers", {"customers-for-epochs": "T_i"}, count=count_customers)
fault("exactly-k", "always K products", {"exactly-k": "cardinality"}, choose=exactly_k)
fault(
    "no-revenues",
    "offers the highest bounds, whatever the revenues",
    {"ignores-revenues": True},
    prepare=lambda s: setattr(s, "r", [1.0] * s.n),
)
fault(
    "from-1",
    "numbers products from 1",
    {"products-numbered-from-1": True},
    select=lambda s: [i + 1 for i in s.offer],
    observe=lambda s, choice: Plain.observe(s, choice and choice - 1),
)
fault(
    "vector",
    "answers with a 0/1 vector",
    {"offers-as-0-1-vectors": True},
    select=lambda s: np.isin(range(s.n), s.offer),
)
fault(
    "inside",
    "searches inside the unconstrained optimum",
    {"inside-unconstrained-optimum": True},
    choose=inside_optimum,
)
fault("bound-45", "bound (45) in Algorithm 1", {"other-algorithms-bound": True}, bound=General.bound)
fault(
    "general-bound-10",
    "bound (10) in Algorithm 3",
    {"other-algorithms-bound": True},
    General,
    bound=Plain.bound,
)
fault(
    "general-never",
    "Algorithm 3 never explores",
    {"other-exploration": "nothing"},
    General,
    triggered=lambda s, o, short: False,
)
fault(
    "general-repaired",
    "Algorithm 3 explores for any product",
    {"other-exploration": "any-product"},
    General,
    triggered=lambda s, o, short: any(s.constraint.allows([i]) for i in short),
    prepare=group_the_rest,
)
fault(
    "general-threshold",
    "threshold uses the finished epochs",
    {"epoch-off-by-one": "threshold-1"},
    General,
    threshold=Plain.scale,
)
fault(
    "general-threshold-full",
    "the same, with step 8 offering all that fit",
    {"epoch-off-by-one": "threshold-1"},
    General,
    threshold=Plain.scale,
    explore=all_that_fit,
)
fault("general-constant", "constant 12 in Algorithm 3", {"other-constant": 12}, General, constant=12)

# Known deviations, together.
fault(
    "capped-ahead", "cap, and ℓ + 1", {"bounds-capped-at-1": True, "epoch-off-by-one": "+1"}, (capped, ahead)
)
fault(
    "capped-constant",
    "cap, and constant 6",
    {"bounds-capped-at-1": True, "other-constant": 6},
    capped,
    constant=6,
)
fault(
    "constant-start",
    "constant 2, and starting bound 0.5",
    {"other-constant": 2, "other-starting-bound": 0.5},
    constant=2,
    start=0.5,
)
fault(
    "stale-root-constant",
    "stale bounds, log(√(Nℓ) + 1), and constant 10",
    {"stale-bounds": True, "other-log-argument": "sqrt(N*l)+1", "other-constant": 10},
    (stale, root),
    constant=10,
)
fault(
    "algorithm-3-for-1",
    "Algorithm 3 in place of Algorithm 1",
    {"other-algorithms-bound": True, "other-exploration": "optimistic-set"},
    General,
    "ucb",
)

# Faults that the oracle has no name for.
fault("no-root-term", "the square-root term is missing", bound=lambda s, m, w: m + w)
fault(
    "root-term-without-mean", "the mean is missing under the root", bound=lambda s, m, w: m + math.sqrt(w) + w
)
fault("tiny-bias", "every bound is 0.0001% high", bound=lambda s, m, w: Plain.bound(s, m, w) * (1 + 1e-6))
fault("rounded-mean", "means rounded to 4 places", bound=lambda s, m, w: Plain.bound(s, round(m, 4), w))
fault("clipped-mean", "means clipped at 1", bound=lambda s, m, w: Plain.bound(s, min(m, 1), w))
fault("cap-at-100", "bounds capped at 100", bound=lambda s, m, w: min(100, Plain.bound(s, m, w)))
fault(
    "bought-or-not",
    "counts whether a product sold, not how often",
    count=basket_filter(lambda s: set(s.basket)),
)
fault("greedy", "adds products greedily", choose=greedy)
fault("revenue-ordered", "tries only revenue-ordered sets", choose=by_revenue)
fault("greedy-on-linear", "greedy under linear constraints", heaviest=greedy_on_linear)
fault("eight-steps", "the search stops after 8 steps", choose=lambda s: s.optimise(steps=8))
fault("absolute-precision", "the search stops at a gain of 1e-9", choose=lambda s: s.optimise(precision=1e-9))
fault(
    "one-too-many", "offers K + 1 products", prepare=lambda s: setattr(s, "limits", [k + 1 for k in s.limits])
)
fault(
    "clipped-revenues", "revenues clipped at 1", prepare=lambda s: setattr(s, "r", [min(r, 1) for r in s.r])
)
fault("every-customer", "re-optimises within an epoch", observe=every_customer)
fault(
    "general-all",
    "Algorithm 3 explores only if all offered are short",
    base=General,
    triggered=lambda s, o, short: set(o) <= set(short),
)
fault(
    "general-any-product",
    "Algorithm 3 explores with any one product",
    base=General,
    explore=lambda s, short: [s.random.randrange(s.n)],
)

# Faults that show only late, or only rarely.
fault("frozen-log", "late: ℓ stops at 65,535", scale=log_of(lambda s: s.n**0.5 * min(s.epochs, 65535) + 1))
fault(
    "late-deafness",
    "late: 1 sale in 100 is lost after 80,000 customers",
    count=basket_filter(lambda s: [i for i in s.basket if s.customers < 80_000 or s.random.random() > 0.01]),
)
fault(
    "lazy",
    "late: after 10,000 epochs, re-optimises every tenth",
    choose=lambda s: s.offer if s.epochs > 10_000 and s.epochs % 10 else s.optimise(),
)
fault("wrapped-count", "late: sales wrap at 32,768", count=wrap_16_bits)
fault(
    "forgotten",
    "late: a bound freezes after 500 idle epochs",
    prepare=lambda s: vars(s).update(idle=[0] * s.n, frozen={}),
    refresh=forget_idle,
)
fault(
    "truncated-epoch",
    "rare: an epoch's sales are cut at 1,000",
    count=basket_filter(lambda s: s.basket[:1000]),
)
fault(
    "seven",
    "rare: an epoch of exactly 7 sales loses one",
    count=basket_filter(lambda s: s.basket[len(s.basket) == 7 :]),
)
fault(
    "stray-offer",
    "rare: 1 epoch in 10,000 drops a product",
    choose=lambda s: s.optimise()[s.random.random() < 1e-4 :],
)
fault("tied-lost", "rare: of products that tie, only one is kept", ranked=drop_tied)
fault(
    "first-64",
    "rare: products past the 64th are ignored",
    ranked=lambda s, group, w: Plain.ranked(s, [i for i in group if i < 64], w),
)
fault("lone-product", "rare: offers nothing when N = 1", choose=lambda s: s.optimise() if s.n > 1 else [])
fault("leaked-sales", "rare: sales survive a restart", prepare=leak, memory={})
fault(
    "cached-offer", "rare: the first offer is cached by revenues alone", choose=cached_first_offer, memory={}
)
