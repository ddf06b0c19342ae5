"""The implementation under test, seen through its offers, and through its state if it shows one."""

import traceback
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from contextlib import AbstractContextManager, nullcontext, suppress
from pathlib import Path
from typing import Any

import numpy as np

from mnl_ref.inputs import Assortment, Choice, InputError, as_assortment
from mnl_ref.oracle.paper.history import Setting, State
from mnl_ref.oracle.paper.options import as_words
from mnl_ref.oracle.paper.state import STAGE_OF
from mnl_ref.oracle.paper.variants import FROM_1, VECTORS

# How each of the other numberings writes an offer of three products out of three.
ALL_THREE = {FROM_1: (1, 2, 3), VECTORS: (1, 1, 1)}
# What a candidate is sent only if it asks.
UNGROUPED = "ungrouped-products"
TOTAL_LIMIT = "partition-max-size"
LARGE_LINEAR = "large-linear"
OPTIONAL = (UNGROUPED, TOTAL_LIMIT, LARGE_LINEAR)
# The frames of what drives a candidate are left out of its traceback.
DRIVERS = tuple(
    str(Path(__file__).parents[2] / name) for name in ("oracle", "engine", "cli", "simulation.py")
)
MOST_FRAMES = 8


class CandidateError(Exception):
    """The candidate broke down."""


class OutOfStepError(CandidateError):
    """The candidate sent more replies than it was asked for, so those read before may be misplaced."""


class BadOfferError(CandidateError):
    """The candidate answered with something that is not an assortment."""


class OutOfTimeError(CandidateError):
    """The candidate took too long."""


class OutOfMemoryError(CandidateError):
    """The candidate ran out of memory."""


class FinishedError(CandidateError):
    """The candidate's loop returned, and makes no more offers."""


class UnsupportedError(Exception):
    """The candidate declined a setting."""


def valid_offer(offer: Iterable[Any], n_products: int, numbering: str | None = None) -> Assortment:
    """The offer in rising order and counted from 0, if it is a set of products that exist."""
    try:
        if numbering == VECTORS:
            flags = list(offer)
            if len(flags) != n_products or any(flag not in (0, 1) for flag in flags):
                raise InputError(f"a 0/1 vector needs a 0 or a 1 for each of the {n_products} products")
            return tuple(i for i, flag in enumerate(flags) if flag)
        if numbering == FROM_1:
            counted = as_assortment(offer, n_products + 1)
            if 0 in counted:
                raise InputError("there is no product 0 when products are numbered from 1")
            return tuple(product - 1 for product in counted)
        return as_assortment(offer, n_products)
    except (ValueError, TypeError) as error:
        raise BadOfferError(f"the candidate's offer is not an assortment: {str(error)[:200]}") from None


def numbering_of(all_three: list[Any]) -> str | None:
    """Which other numbering, if any, writes an offer of three products out of three in this way."""
    with suppress(TypeError, ValueError):  # what cannot be sorted or compared is in none
        return next((name for name, form in ALL_THREE.items() if form == tuple(sorted(all_three))), None)
    return None


def valid_state(answer: Any, n_products: int) -> State:
    """A copy of the values that a state holds, as arrays, in the order in which they are compared."""
    if not isinstance(answer, Mapping) or answer.keys().isdisjoint(STAGE_OF):
        raise CandidateError(f"the candidate's state has none of {', '.join(STAGE_OF)}: {answer!r:.200}")
    state = {}
    for quantity in filter(answer.__contains__, STAGE_OF):
        shape = () if quantity in ("epochs", "threshold") else (n_products,)
        try:
            state[quantity] = np.array(answer[quantity], float).reshape(shape)
        except (ValueError, TypeError, OverflowError):
            wanted = f"a list of {n_products} numbers" if shape else "a number"
            raise CandidateError(
                f'in the candidate\'s state, "{quantity}" must be {wanted}, not {answer[quantity]!r:.200}'
            ) from None
    return state


def with_place(error: BaseException) -> str:
    """An exception in one line, with the file and line that raised it."""
    place = traceback.extract_tb(error.__traceback__)[-1]
    return f"{type(error).__name__}: {error} ({place.filename}:{place.lineno})"


def raised(error: BaseException) -> CandidateError:
    """An exception in the candidate's code, in one line with its place, and then the candidate's own traceback."""
    kind = OutOfMemoryError if isinstance(error, MemoryError | RecursionError) else CandidateError
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if not frame.filename.startswith((*DRIVERS, "<frozen"))]
    calls = "".join(traceback.format_list(own[-MOST_FRAMES:])).rstrip()
    return kind(f"the candidate raised {with_place(error)}" + (calls and f"\nIts traceback:\n{calls}"))


def optional_inputs(names: Iterable[str]) -> set[str]:
    """Check what a user asked to have sent."""
    asked = set(as_words(names, "accepts"))
    for name in sorted(asked - {*OPTIONAL, "all"}, key=str):
        raise InputError(f"cannot accept {name!r}; choose from {', '.join(OPTIONAL)} or all")
    return set(OPTIONAL) if "all" in asked else asked


class Candidate(ABC):
    """Takes a setting or a choice, and answers with an offer."""

    def __init__(self) -> None:
        self.target = "MODULE:FACTORY"  # how the command line would name it
        self.numbering: str | None = None
        self.accepts: set[str] = set()
        self.shows_state = False  # whether it may be asked for its state in the present run
        self._last_written: list[Any] | None = None
        self._last_offer: Assortment = ()

    @abstractmethod
    def begin(self, setting: Setting) -> list[Any]:
        """Begin afresh, and return the first offer as the candidate wrote it."""

    @abstractmethod
    def reply(self, choice: Choice) -> list[Any]:
        """Pass on a choice, and return the next offer as the candidate wrote it."""

    @abstractmethod
    def show(self) -> Any:
        """Return the state for the present offer, as the candidate wrote it."""

    def _read(self, written: list[Any]) -> Assortment:
        try:
            same = written == self._last_written
        except ValueError:  # arrays inside the offer
            same = False
        if not same:
            self._last_offer = valid_offer(written, self._n_products, self.numbering)
            self._last_written = written
        return self._last_offer

    def start(self, setting: Setting) -> Assortment:
        """Begin afresh, and return the first offer."""
        self._n_products = len(setting.revenues)
        self._last_written = None
        return self._read(self.begin(setting))

    def answer(self, choice: Choice) -> Assortment:
        """Pass on a customer's choice, and return the next offer."""
        if choice is not None and self.numbering == FROM_1:
            choice += 1
        return self._read(self.reply(choice))

    def state(self) -> State:
        """The state for the present offer."""
        try:
            return valid_state(self.show(), self._n_products)
        except CandidateError:
            self.forget()  # a program may have taken the question for another message
            raise

    def interruptible(self, seconds: float) -> AbstractContextManager[None]:
        """A block that ends in OutOfTimeError if the candidate hangs. A process has a limit on each reply instead."""
        return nullcontext()

    def settle(self) -> None:
        """Wait a moment for a reply too many, which raises OutOfStepError. A call has only one result."""
        return

    def forget(self) -> bool:
        """Wipe out all that earlier runs may have left behind, and say whether that was possible."""
        return False
