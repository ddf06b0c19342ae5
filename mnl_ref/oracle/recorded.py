"""Judge a recorded history, in memory that does not grow with its length."""

import pickle
import tempfile
import zlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice
from typing import IO

from mnl_ref.constraints import Constraint, Unconstrained
from mnl_ref.inputs import Choice, InputError, Numbers, as_assortment, as_numbers, whole
from mnl_ref.oracle.conclude import DEFAULT_TOLERANCE, report_for, with_explanation, with_exposure
from mnl_ref.oracle.deviations import variant_of
from mnl_ref.oracle.history import Chunk, Epochs, Setting, Table, tables
from mnl_ref.oracle.judge import first_divergence
from mnl_ref.oracle.report import Report
from mnl_ref.simulation import Step

KEPT_TABLES = 4


def _checked(customers: Iterable[tuple[Iterable[int], Choice]], n_products: int) -> Iterator[Step]:
    given: tuple[int, ...] = ()
    offer = given
    for number, (offered, chosen) in enumerate(customers, start=1):
        try:
            if not isinstance(offered, tuple) or offered != given:
                offer = as_assortment(offered, n_products)
                given = offered if isinstance(offered, tuple) else offer
            if chosen is not None and whole(chosen, "a choice other than None") not in offer:
                raise InputError(f"product {chosen} was chosen but not offered")
        except InputError as error:
            raise InputError(f"customer {number}: {error}") from None
        yield Step(offer, chosen)


def _unspool(spool: IO[bytes], count: int) -> Iterator[Chunk]:
    spool.seek(0)
    for _ in range(count):
        yield pickle.loads(zlib.decompress(pickle.load(spool)))


def replay(
    customers: Iterable[tuple[Iterable[int], Choice]],
    revenues: Numbers,
    constraint: Constraint | None = None,
    algorithm: str = "ucb",
    *,
    tolerance: float = DEFAULT_TOLERANCE,
    declare: Iterable[str] = (),
    names: Sequence[str] | None = None,
) -> Report:
    """Judge (offered, chosen) pairs that start at a policy's first customer. `names` label the message.

    >>> replay([((0, 1), None), ((0, 1), None)], [1.0, 0.6]).first_divergence.customer
    2
    """
    variant = variant_of(algorithm, tolerance, declare)
    prices = tuple(map(float, as_numbers(revenues, "revenues")))
    stream = _checked(customers, len(prices))
    epochs = Epochs(stream, len(prices))
    # Explaining takes many passes, so the epochs wait in a private temporary file.
    with tempfile.TemporaryFile() as spool:
        count = 0
        for chunk in epochs:
            pickle.dump(zlib.compress(pickle.dumps(chunk), 1), spool)
            count += 1
        total = epochs.customers + sum(1 for _ in stream)
        setting = Setting(prices, constraint or Unconstrained(), total, 0)
        kept = list(islice(tables(setting, _unspool(spool, count)), KEPT_TABLES))

        def evidence() -> Iterator[Table]:
            return chain(kept, islice(tables(setting, _unspool(spool, count)), KEPT_TABLES, None))

        divergence = first_divergence(variant, evidence(), epochs.change)
        report = replace(report_for("deviates" if divergence else "conforms", variant, total), names=names)
        if divergence is None and total < 2:
            return replace(report, verdict="inconclusive", reason="the log has fewer than two customers.")
        if divergence is None:
            return with_exposure(report, variant, evidence, demand_power=True)
        report = replace(report, first_divergence=divergence)
        if epochs.change is None:
            report = with_explanation(report, variant, evidence)
        needed = {}
        for name in report.deviations:
            rest = variant.plus({other: value for other, value in report.deviations.items() if other != name})
            if found := first_divergence(rest, evidence(), None):
                needed[name] = found.customer
        return replace(report, fails_without=needed)
