"""Fresh histories that each involve only a part of the algorithm."""

from mnl_ref.constraints import Cardinality
from mnl_ref.oracle.scenarios import named
from mnl_ref.oracle.scenarios.customers import browsers, scripted
from mnl_ref.oracle.scenarios.probe import Probe
from mnl_ref.oracle.scenarios.runs import steer
from mnl_ref.oracle.scenarios.session import Session


def first_offers(session: Session) -> None:
    """Runs of one customer: nothing has been learnt, so only the optimiser and the starting bound are at work."""
    rnd = session.random
    for turn in range(40):
        n = rnd.randint(2, 7)
        revenues = named.revenues_from(rnd, 0.3, n)
        if played := session.play(revenues, named.any_constraint(rnd, n, turn), 2, scripted([])):
            steer(session, played, moves=1)


def _pinch_small_probes(session: Session, sale: int) -> None:
    """Probes of a few products, in which some epochs sell `sale` units and the rest none."""
    rnd = session.random
    variant = session.variant
    for n, share in ((2, 0), (3, 0.01), (rnd.randint(4, 11), 0.1), (2, 1.5), (rnd.randint(3, 6), 2.2)):
        if not variant.explores or share > 1:
            epochs = round(share * variant.epochs_to_settle(n)) + rnd.randint(2, 6)
            selling = rnd.randint(1, max(epochs // 10, 2))
            Probe(n, (sale,) * selling + (0,) * (epochs - selling)).pinch(session)


def single_sales(session: Session) -> None:
    """One bound against one rival, with at most one sale in an epoch."""
    _pinch_small_probes(session, 1)


def many_sales(session: Session) -> None:
    """The same, with more sales than epochs."""
    _pinch_small_probes(session, session.random.randint(11, 14))


def highest_bound(session: Session) -> None:
    """Equal revenues and room for one product: the optimiser need only pick the highest bound, while others wait."""
    epochs = 7 * session.variant.epochs_to_settle(3)
    session.play([1.0] * 3, Cardinality(1), 2 * epochs, browsers(session.random, epochs, 0, epochs))


def markets(session: Session) -> None:
    """Small markets under every kind of constraint, for long enough that limits bind."""
    rnd = session.random
    for turn in range(4):
        n = rnd.randint(4, 6)
        quiet = session.variant.epochs_to_settle(n) * 3 // 2
        revenues = named.revenues_from(rnd, 0.6, n)
        constraint = named.any_constraint(rnd, n, turn) if turn else Cardinality(2)
        named.weak_demand(session, revenues, constraint, 3 * quiet, quiet)


EVERYTHING = (first_offers, named.first_epochs.play, single_sales, many_sales, highest_bound, markets)
