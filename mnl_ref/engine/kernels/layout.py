"""The arrays that go into and come out of the compiled loops. Needs no numba."""

from typing import NamedTuple

import numpy as np

from mnl_ref.engine.compiling import WIDTH
from mnl_ref.inputs import Array

UCB, GENERAL_UCB, EXPLORE_THEN_EXPLOIT, KL_UCB, THOMPSON, OWN_BOUND = range(6)
# The slots of `Signals`: the caller sets STOP, and the loop counts customers in SERVED.
STOP = 0
SERVED = 1
Signals = Array


class Setup(NamedTuple):
    """An instance, a policy and a horizon."""

    attractions: Array
    revenues: Array
    equal: bool  # whether all revenues are the same, and above 0
    dearest_first: Array
    no_purchase: float
    best_revenue: float
    max_size: int
    limits: Array  # of each group, and last of the products in none
    members: Array  # the products, group by group
    group_starts: Array
    policy: int
    constant: float
    explore_all: bool
    offerable: Array  # whether each product is feasible alone
    blocks: Array  # explore-then-exploit: the products, block by block
    block_starts: Array
    period: int
    horizon: int
    checkpoints: Array  # rising, and the last is the horizon


class Results(NamedTuple):
    """What the loops fill in. The first index is the run. Without a trace, `offers` and `choices` are empty."""

    curves: Array
    last_offers: Array
    epochs_offered: Array
    offers: Array  # [run, customer, product]
    choices: Array  # [run, customer]; -1 is no purchase
    plain: Array  # whether the run took the plain loop


class Workspace(NamedTuple):
    """The arrays of one run. The active products are those that can be chosen just now, in rising order.

    They are all of them, unless `screening.py` has ruled some out. The offer is a list of places among them.
    """

    counts: Array  # by product
    sold: Array
    prices: Array  # the revenues, or ones if they are equal
    stored_terms: Array  # up to date only for products that are not active
    products: Array  # by place among the active
    terms: Array
    revenues: Array
    indices: Array
    weights: Array
    offer: Array
    previous: Array
    edges: Array  # v₀ plus the attraction of the first so many on offer
    sales: Array  # in this epoch: the customers who bought nothing, and then those of each product on offer
    guide: Array
    shortlist: Array
    values: Array
    spare: Array
    window: Array
    hints: Array  # where the searches for the cutoffs of the offer, the active set and a shortlist last ended
    first_untried: Array  # one number: a place in `dearest_first`


GUIDE_BITS = 10


def workspace(setup: Setup) -> Workspace:
    """The arrays for a new run. They have room to be read in whole vectors."""
    n = len(setup.revenues)
    room = WIDTH * (n // WIDTH + 1)

    def floats(*rows: int) -> Array:
        memory = np.zeros((rows[0] if rows else 1) * room + WIDTH)
        skip = -(memory.ctypes.data // 8) % WIDTH  # so that no vector straddles two cache lines
        return memory[skip : skip - WIDTH].reshape(*rows, room)

    def places(size: int = room) -> Array:
        return np.zeros(size, np.int64)

    terms = floats(3)
    revenues = floats()
    terms[0] = 1
    revenues[:n] = 1 if setup.equal else setup.revenues
    return Workspace(
        counts=np.zeros(n),
        sold=np.zeros(n),
        prices=revenues.copy(),
        stored_terms=terms.copy(),
        products=np.arange(room),
        terms=terms,
        revenues=revenues,
        first_untried=places(1),
        hints=np.zeros((3, 2)),
        guide=places(2**GUIDE_BITS),
        **{name: floats() for name in ("indices", "weights", "edges", "values", "spare", "window")},
        **{name: places() for name in ("offer", "previous", "sales", "shortlist")},
    )
