"""The customers that the oracle plays. They need not follow any model: the algorithm must take any history."""

import math
import random
from collections.abc import Callable, Iterable, Sequence

from mnl_ref.estimates import confidence_scale
from mnl_ref.inputs import Assortment, Choice
from mnl_ref.oracle.paper.variants import Variant

Customers = Callable[[Assortment], Choice]  # may also return STOP, to end the run at this offer
STOP = -1


def shoppers(
    rnd: random.Random, attractions: Sequence[float], *, sprees: float = 0, quiet: int = 0
) -> Customers:
    """Customers who choose by (1), after `quiet` who buy nothing.

    A share `sprees` of them starts a run on one product, which throws its bound far from the others.
    """
    left = quiet
    favourite = None

    def choose(offer: Assortment) -> Choice:
        nonlocal left, favourite
        if not left and offer and rnd.random() < sprees:
            left = int(2 ** (1 + 6 * rnd.random()))
            favourite = offer[int(rnd.random() * len(offer))]
        if left:
            left -= 1
            return favourite if favourite in offer else None
        draw = rnd.random() * (1 + sum(attractions[product] for product in offer))
        for product in offer:
            draw -= attractions[product]
            if draw < 0:
                return product
        return None

    return choose


def scripted(choices: Iterable[Choice]) -> Customers:
    """Customers who make these choices; one who wants what is not on offer buys nothing."""
    script = iter(choices)

    def choose(offer: Assortment) -> Choice:
        choice = next(script, STOP)
        return choice if choice == STOP or choice in offer else None

    return choose


def loyal(
    products: Sequence[int], sales: Sequence[int], rival: int, epoch_range: tuple[int, int]
) -> Customers:
    """Customers who buy each product `sales[k]` times in its k-th epoch on offer, until one has had them all.

    They buy the rival once, so that a faulty formula is unlikely to give it a bound of 0.
    """
    least_epochs, most_epochs = epoch_range
    left = {product: list(reversed(sales)) for product in products} | {rival: [1]}
    basket: list[Choice] = []  # the choices to come in this epoch, last first
    epochs = 0

    def choose(offer: Assortment) -> Choice:
        nonlocal epochs, basket
        if not basket:
            if epochs == most_epochs or (epochs >= least_epochs and not all(map(left.get, products))):
                return STOP
            epochs += 1
            basket = [None]
            for product in filter(left.get, offer):
                basket += [product] * left[product].pop()
        choice = basket.pop()
        return choice if choice in offer else None

    return choose


def browsers(rnd: random.Random, epochs: int, rate: float, most: int, spree: int = 0) -> Customers:
    """Customers for this many epochs, and at most `most` of them. A share `rate` buys, often the first or last offered.

    The first `spree` of them all buy one product, and one later purchase in ten is repeated at once.
    Each customer costs the same, however large the offer.
    """
    favourite = rnd.random()

    def choose(offer: Assortment) -> Choice:
        nonlocal epochs, most, spree, favourite
        most -= 1
        if not epochs or most < 0:
            return STOP
        if offer and spree:
            spree -= 1
            return offer[int(favourite * len(offer))]
        if offer and rnd.random() < rate:
            favourite = min(max(1.4 * rnd.random() - 0.2, 0), 1 - 1e-9)
            spree = int(rnd.random() < 0.1)
            return offer[int(favourite * len(offer))]
        epochs -= 1
        return None

    return choose


def spree_once_explored(variant: Variant, n_products: int) -> Customers:
    """Customers who buy nothing but one run of the first product, as the first two pass Algorithm 3's threshold."""
    epochs = 0
    offered = [0, 0]
    purchases = 200

    def choose(offer: Assortment) -> Choice:
        nonlocal epochs, offered, purchases
        after = [count + (product in offer) for product, count in enumerate(offered)]
        if (
            purchases
            and 0 in offer
            and min(after) >= confidence_scale(n_products, epochs + 2, variant.constant)
        ):
            purchases -= 1
            return 0
        epochs += 1
        offered = after
        return None

    return choose


def balancing(variant: Variant, n_products: int, product: int, target: float) -> Customers:
    """Customers who buy one product just often enough to hold its bound at `target`."""
    epochs = offered = sold = 0

    def choose(offer: Assortment) -> Choice:
        nonlocal epochs, offered, sold
        if product in offer:
            width = confidence_scale(n_products, epochs + 1, variant.constant) / (offered + 1)
            mean = (sold + 0.5) / (offered + 1)
            spread = max(mean, mean * mean) if variant.general_bound else mean
            if mean + math.sqrt(spread * width) + width < target:
                sold += 1
                return product
            offered += 1
        epochs += 1
        return None

    return choose
