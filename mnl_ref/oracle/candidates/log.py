"""A recorded history, kept in a private temporary file so that it can be read many times in flat memory."""

import pickle
import zlib
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import IO

from mnl_ref.constraints import Constraint
from mnl_ref.inputs import Choice, as_history
from mnl_ref.oracle.paper.history import Chunk, EpochSplitter, EpochTable, Setting, tables

KEPT_TABLES = 4


class Recording:
    """The epochs of a log, up to an offer that changed within one. `customers` counts the whole log."""

    def __init__(
        self,
        customers: Iterable[tuple[Iterable[int], Choice]],
        revenues: Sequence[float],
        constraint: Constraint,
        spool: IO[bytes],
    ) -> None:
        stream = as_history(customers, len(revenues))
        epochs = EpochSplitter(stream, len(revenues))
        self._spool = spool
        self._count = 0
        for chunk in epochs:
            pickle.dump(zlib.compress(pickle.dumps(chunk), 1), spool)
            self._count += 1
        self.customers = epochs.customers + sum(1 for _ in stream)
        self.change = epochs.change
        self.setting = Setting(tuple(revenues), constraint, self.customers, 0)
        self._kept = list(islice(tables(self.setting, self._chunks()), KEPT_TABLES))

    def _chunks(self) -> Iterator[Chunk]:
        place = 0
        for _ in range(self._count):
            self._spool.seek(place)
            packed = pickle.load(self._spool)
            place = self._spool.tell()
            yield pickle.loads(zlib.decompress(packed))

    def tables(self) -> Iterator[EpochTable]:
        """One pass over the log. Most wrong guesses fail on the first tables, which are kept at hand."""
        return chain(self._kept, islice(tables(self.setting, self._chunks()), KEPT_TABLES, None))
