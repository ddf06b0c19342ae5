"""The arrays that go into and come out of the compiled loops. Needs no numba."""

from typing import NamedTuple

import numpy as np

from mnl_ref.engine.compiling import WIDTH
from mnl_ref.inputs import Array

UCB, GENERAL_UCB, EXPLORE_THEN_EXPLOIT, KL_UCB, THOMPSON, OWN_RULE = range(6)
# The slots of `Signals`: the caller sets STOP, and the loop counts customers in SERVED.
STOP = 0
SERVED = 1
Signals = Array


class Setup(NamedTuple):
    """An instance, a policy and a horizon."""

    attractions: Array  # the true ones
    revenues: Array
    equal: bool  # whether all revenues are the same, and above 0
    dearest_first: Array  # the products, by falling revenue
    no_purchase: float  # v₀
    best_revenue: float  # R(S*)
    max_size: int  # the limit on an offer's size, or N
    limits: Array  # of each group, and last of the products in none
    members: Array  # the products, group by group
    group_starts: Array  # where each group starts in `members`
    policy: int  # one of the codes above
    constant: float  # the 48 of the bounds
    explore_all: bool  # whether Algorithm 3 is repaired
    offerable: Array  # whether each product is feasible alone
    blocks: Array  # explore-then-exploit: the products, block by block
    block_starts: Array  # where each block starts in `blocks`
    period: int  # the customers for each block
    horizon: int
    checkpoints: Array  # rising, and the last is the horizon


class OwnCalls(NamedTuple):
    """How the kernel reaches a user's rule. Other policies leave these at 0."""

    rule: int = 0  # the address of its machine code
    referee: int = 0  # the address of the `Referee`
    density: int = 0  # from one comparison to the next is the distance to the run's nearer end, over this


class Results(NamedTuple):
    """What the loops fill in. The first index is the run. Without a trace, `offers` and `choices` are empty."""

    curves: Array  # [run, checkpoint]: the regret
    last_offers: Array  # [run, product]
    epochs_offered: Array  # [run, product]
    offers: Array  # [run, customer, product]
    choices: Array  # [run, customer]; -1 is no purchase


class Workspace(NamedTuple):
    """The arrays of one run. The active products are those that can be chosen just now, in rising order.

    They are all of them, unless `screening.py` has ruled some out. The offer is a list of places among them.
    """

    counts: Array  # by product: Tᵢ
    sold: Array  # by product: its sales in finished epochs
    prices: Array  # by product: the revenues, or ones if they are equal
    stored_terms: Array  # by product: `terms`, up to date only for products that are not active
    products: Array  # by place among the active, as the next four are: the product
    terms: Array  # the three rows from which `indices.py` makes a bound
    revenues: Array  # `prices`
    indices: Array  # what the policy puts in place of the attractions
    weights: Array  # index × (revenue − level), for the search under way
    offer: Array  # its places, in rising order
    previous: Array  # the offer, kept while another is tried
    edges: Array  # v₀ plus the attraction of the first so many on offer
    sales: Array  # in this epoch: the customers who bought nothing, and then those of each product on offer
    guide: (
        Array  # for each value of the first bits of a customer's number, the first outcome that it can give
    )
    shortlist: Array  # the places that still compete for an offer
    values: Array  # scratch for the weights that are being ranked
    spare: Array  # scratch for one vector
    window: Array  # scratch for the weights near a cutoff
    hints: Array  # where the searches for the cutoffs of the offer, the active set and a shortlist last ended
    first_untried: Array  # one number: a place in `dearest_first`
    schedule: Array  # one record of SCHEDULE


GUIDE_BITS = 10
# When `screening.py` next chooses the active products, with each field's first value.
SCHEDULE = {
    "due": 1,  # the epoch of the next screening, unless the active set fails before
    "failures": 0,  # how often the active set has failed in this epoch
    "credit": 16,  # the epochs that narrow sets have lasted, less what their screenings cost
    "rest_until": 0,  # the epoch up to which the set stays broad
    "rest": 8,  # how long the next rest will be
}
FIRST_SCHEDULE = np.array([tuple(SCHEDULE.values())], [(field, np.int64) for field in SCHEDULE])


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
        schedule=FIRST_SCHEDULE.copy(),
        hints=np.zeros((3, 2)),
        guide=places(2**GUIDE_BITS),
        **{name: floats() for name in ("indices", "weights", "edges", "values", "spare", "window")},
        **{name: places() for name in ("offer", "previous", "sales", "shortlist")},
    )
