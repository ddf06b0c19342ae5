"""Probes that resemble a run which went wrong, since a fault may act only at its size, prices or length."""

from dataclasses import replace

import numpy as np

from mnl_ref.oracle.explaining.table import LATE
from mnl_ref.oracle.paper.history import Played
from mnl_ref.oracle.paper.judge import Divergence
from mnl_ref.oracle.paper.variants import Variant
from mnl_ref.oracle.scenarios.probe import Probe

MOST_MIRRORED = 8
OUT_OF_THE_WAY = 1e-3  # a share of the top price at which no product is worth offering in a probe


def setting_of_run(played: Played) -> Probe:
    """A probe with no history yet, at the run's N, constraint, horizon and range of prices.

    If the constraint leaves no room for a rival, it is dropped.
    """
    setting = played.setting
    top = max(setting.revenues) or 1
    cheapest = min(filter(None, setting.revenues), default=top) / top
    others = min(cheapest, OUT_OF_THE_WAY) if cheapest < 0.9 else 0
    probe = Probe(len(setting.revenues), (), setting.constraint, setting.horizon, others=others, unit=top)
    if len(probe.lineup) > 1:
        return probe
    return replace(probe, n_products=max(probe.n_products, 4), constraint=None)


def mirrors(variant: Variant, played: Played, found: Divergence) -> list[Probe]:
    """Probes in the run's own setting, each of which copies one thing from its history.

    The first give a product in the wrong offer, or in the right one, the sales that it had. The next gives all of the
    run's sales to one product, and another spreads them over as many products as the run ever offered. For
    Algorithm 1, further probes read a product that has not been offered for a while, and one that never was.
    """
    start = setting_of_run(played)
    offers = played.by_epoch(lambda table: table.offers)[: found.epoch]
    sales = np.diff(played.by_epoch(lambda table: table.purchases)[: found.epoch], axis=0)
    settled = variant.epochs_to_settle(start.n_products) * 5 // 4

    def selling(units: np.ndarray, product: int, leaders: int = 1) -> Probe:
        """Two more epochs with sales follow, for a fault that has only just begun.

        Algorithm 3 then gets empty epochs, so that the rival cannot come in, and be explored, before the end.
        """
        quiet = max(settled - len(units), len(units) // 6) if variant.explores else 0
        history = (*units.astype(int).tolist(), 2, 1, *[0] * quiet)
        return replace(start, sales=history, first=product, leaders=leaders)

    disputed = sorted(set(found.offered) ^ set(found.optimal or ()))
    involved = sorted({*found.offered, *disputed})
    at_issue = involved if len(involved) <= MOST_MIRRORED else disputed[:1] + disputed[-1:]
    highest = int(np.argmax(found.bounds or [0]))
    leaders = max(min(int(offers.sum(axis=1).max()), len(start.lineup) - 1), 1)
    probes = [
        *(selling(sales[offers[:-1, product], product], product) for product in at_issue),
        selling(sales.sum(axis=1), highest),
        selling(sales.sum(axis=1) // leaders, highest, leaders),
    ]
    if not variant.explores:
        rest = max(found.epoch, 3)
        late = max(rest, LATE)
        probes += [replace(start, sales=(2,), rest=rest, epochs=epochs) for epochs in (rest + 1, rest)]
        probes += [start, replace(start, rest=late, epochs=late)]
        if found.epoch < LATE:  # the fault may have ended before those two further epochs
            probes += [replace(probe, sales=probe.sales[:-2]) for probe in probes[: len(at_issue)]]
    return probes
