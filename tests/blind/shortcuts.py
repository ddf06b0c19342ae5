"""Features of the input, and the shortcuts that a mutant takes past a threshold of one of them."""

import math
from dataclasses import dataclass, replace

import numpy as np

from mnl_ref import Cardinality, Linear, Partition


@dataclass
class Input:
    """What a mutant can see. A sampler's has no prices or constraint."""

    v: object
    r: object = None
    constraint: object = None
    offer: object = ()
    horizon: int = 0
    epoch: int = 0


def _of(kind, value):
    return lambda x: value(x.constraint) if isinstance(x.constraint, kind) else None


def _ratio(values):
    return max(values) / min((value for value in values if value), default=1)


# name: (its value, or None where it has none; the range of thresholds; the kind of constraint that it needs)
FIXED = {
    "products": (lambda x: len(x.v), 2, 1000, None),
    "max_size": (_of(Cardinality, lambda c: c.max_size), 1, 1000, Cardinality),
    "dearest price": (lambda x: max(x.r), 1e-6, 1e9, None),
    "price ratio": (lambda x: _ratio(x.r), 1.001, 1e4, None),
    "groups": (_of(Partition, lambda c: len(c.groups)), 1, 300, Partition),
    "largest group": (_of(Partition, lambda c: max(map(len, c.groups))), 2, 500, Partition),
    "largest limit": (_of(Partition, lambda c: max(c.limits)), 1, 300, Partition),
    "rows": (_of(Linear, lambda c: len(c.matrix)), 1, 50, Linear),
}
FOR_POLICIES = FIXED | {
    "horizon": (lambda x: x.horizon, 100, 1e9, None),
    "epoch": (lambda x: x.epoch, 2, 5e4, None),
    "largest bound": (lambda x: np.max(x.v), 0.1, 1e4, None),
    "offer size": (lambda x: len(x.offer), 1, 1000, None),
}
FOR_OPTIMISERS = FIXED | {
    "largest attraction": (lambda x: max(x.v), 1e-6, 1e6, None),
    "attraction ratio": (lambda x: _ratio(x.v), 1.5, 1e9, None),
}
FOR_SAMPLERS = {
    "products": FIXED["products"],
    "offer size": FOR_POLICIES["offer size"],
    "largest attraction": (lambda x: max((x.v[i] for i in x.offer), default=0), 1e-2, 1e9, None),
    "descents": (lambda x: int((np.diff(x.offer) < 0).sum()), 0.5, 100, None),
}
CHANGING = {"epoch", "largest bound", "offer size"}  # within a run


def _without(x, products):
    r = np.array(x.r, float)
    r[products] = 0
    return replace(x, r=r.tolist())


def _limits(x, change):
    c = x.constraint
    return replace(x, constraint=Partition(c.groups, change(list(c.limits)), c.max_size))


def _row(x, row, step):
    bounds = list(x.constraint.bounds)
    bounds[row] = max(bounds[row] + step, 0)
    return replace(x, constraint=Linear(x.constraint.matrix, bounds))


def _bounds(change):
    return lambda x, p: replace(x, v=change(np.asarray(x.v, float), p).tolist())


def _digits(values, p):
    unit = max(values) * 10 ** -(2 + int(3 * p)) or 1
    return np.round(np.asarray(values) / unit) * unit


# name: (the input that the optimiser is given instead, for a number p from 0 to 1; the constraint that it needs)
OF_OPTIMISERS = {
    "drops the cheapest product": (lambda x, p: _without(x, np.argmin(x.r)), None),
    "drops the last product": (lambda x, p: _without(x, -1), None),
    "drops the first product": (lambda x, p: _without(x, 0), None),
    "drops the cheaper part": (lambda x, p: _without(x, np.argsort(x.r)[: int(len(x.r) * p / 2)]), None),
    "drops the least attractive": (lambda x, p: _without(x, np.argmin(x.v)), None),
    "rounds prices": (lambda x, p: replace(x, r=_digits(x.r, p).tolist()), None),
    "ignores prices": (lambda x, p: replace(x, r=[1.0] * len(x.r)), None),
    "scales attractions": (_bounds(lambda v, p: v * (1 + 10 ** (-3 * p))), None),
    "caps attractions": (_bounds(lambda v, p: np.minimum(v, v.max() * (0.2 + 0.7 * p))), None),
    "levels attractions": (_bounds(lambda v, p: np.full(len(v), v.mean())), None),
    "considers only the K dearest": (
        lambda x, p: _without(x, np.argsort(x.r)[::-1][x.constraint.max_size :]),
        Cardinality,
    ),
    "offers one fewer": (
        lambda x, p: replace(x, constraint=Cardinality(max(x.constraint.max_size - 1, 0))),
        Cardinality,
    ),
    "offers one more": (
        lambda x, p: replace(x, constraint=Cardinality(x.constraint.max_size + 1)),
        Cardinality,
    ),
    "ignores the last limit": (lambda x, p: _limits(x, lambda k: [*k[:-1], len(x.r)]), Partition),
    "bars the last group": (lambda x, p: _limits(x, lambda k: [*k[:-1], 0]), Partition),
    "uses the first limit for all": (lambda x, p: _limits(x, lambda k: k[:1] * len(k)), Partition),
    "reads a limit of 0 as none": (lambda x, p: _limits(x, lambda k: [a or len(x.r) for a in k]), Partition),
    "ignores the last row": (lambda x, p: _row(x, -1, len(x.r)), Linear),
    "tightens a row": (lambda x, p: _row(x, int(p * len(x.constraint.bounds)), -1), Linear),
}
# name: what the policy is told instead, as a list of choices
OF_LEARNERS = {
    "loses a repeated sale": lambda choice, last: [] if choice is not None and choice == last else [choice],
    "counts a sale twice": lambda choice, last: [choice] if choice is None else [choice, choice],
    "skips every other empty epoch": lambda choice, last: [] if choice is None and last is None else [choice],
}
# The stage of each shortcut that is not the optimiser's alone. The first three stand between two stages: they are in
# the optimiser's code, and hand it other bounds.
STAGES = {
    "scales attractions": ("bounds", "optimiser"),
    "caps attractions": ("bounds", "optimiser"),
    "levels attractions": ("bounds", "optimiser"),
    "loses a repeated sale": ("estimates",),
    "counts a sale twice": ("estimates",),
    "skips every other empty epoch": ("epochs",),
}


def _weights(change):
    def shortcut(x, p):
        v = np.array(x.v)
        v[list(x.offer)] = change(v[list(x.offer)], p)
        return replace(x, v=v.tolist())

    return shortcut


OF_SAMPLERS = {
    "drops the last product": lambda x, p: replace(x, offer=x.offer[:-1]),
    "drops the highest number": lambda x, p: replace(x, offer=tuple(sorted(x.offer)[:-1])),
    "keeps the first part": lambda x, p: replace(x, offer=x.offer[: math.ceil(len(x.offer) * (0.3 + p / 2))]),
    "pairs products with the wrong attractions": _weights(lambda v, p: v[::-1]),
    "scales attractions": _weights(lambda v, p: v * (1.1 + p)),
    "normalises attractions": _weights(lambda v, p: v / (v.max(initial=0) or 1)),
    "caps attractions": _weights(lambda v, p: np.minimum(v, v.max(initial=0) * (0.2 + p / 2))),
    "drops faint products": _weights(lambda v, p: v * (v > v.sum() * 10 ** (-1 - 2 * p))),
    "adds a floor": _weights(lambda v, p: v + 10 ** (-3 * p)),
}
