"""The implementation under test, seen only through its offers."""

import inspect
import traceback
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from contextlib import suppress

from mnl_ref.inputs import Assortment, Choice, InputError, as_assortment
from mnl_ref.oracle.history import Setting
from mnl_ref.policies import Factory, Policy


class CandidateError(Exception):
    """The candidate broke down, so it cannot be judged."""


class OutOfStepError(CandidateError):
    """The candidate sent more replies than it was asked for, so those read before may be misplaced."""


class UnsupportedError(Exception):
    """The candidate declined a setting."""


class Candidate(ABC):
    """Takes a setting or a choice, and answers with an offer."""

    @abstractmethod
    def start(self, setting: Setting) -> Assortment:
        """Begin afresh, and return the first offer."""

    @abstractmethod
    def answer(self, choice: Choice) -> Assortment:
        """Pass on a customer's choice, and return the next offer."""

    def settle(self) -> None:
        """Wait a moment for a reply too many, which raises OutOfStepError. A call has only one result."""
        return

    def forget(self) -> bool:
        """Wipe out all that earlier runs may have left behind, and say whether that was possible."""
        return False


def valid_offer(offer: Iterable[int], n_products: int) -> Assortment:
    """The offer in rising order, if it is a set of products that exist."""
    try:
        return as_assortment(offer, n_products)
    except InputError as error:
        raise CandidateError(f"the candidate's offer is not an assortment: {error}") from None


def raised(error: BaseException) -> CandidateError:
    """An exception in the candidate's code, in one line with its place."""
    place = traceback.extract_tb(error.__traceback__)[-1]
    return CandidateError(
        f"the candidate raised {type(error).__name__}: {error} ({place.filename}:{place.lineno})"
    )


class InProcess(Candidate):
    """A Python factory. It declines a setting by raising NotImplementedError."""

    def __init__(self, factory: Factory) -> None:
        self._factory = factory
        self._by_name = False
        with suppress(TypeError, ValueError):
            named = inspect.signature(factory)
            named.bind(revenues=0, constraint=0, horizon=0, seed=0)
            self._by_name = {"revenues", "constraint"} <= set(named.parameters)

    def _offer(self) -> Assortment:
        offer = self._policy.select()
        return valid_offer(offer, self._n_products)

    def start(self, setting: Setting) -> Assortment:
        self._n_products = len(setting.revenues)
        known = {
            "revenues": list(setting.revenues),
            "constraint": setting.constraint,
            "horizon": setting.horizon,
            "seed": setting.seed,
        }
        build: Callable[..., Policy] = self._factory
        try:
            self._policy = build(**known) if self._by_name else build(*known.values())
            return self._offer()
        except NotImplementedError as reason:
            raise UnsupportedError(str(reason) or "not implemented") from None
        except CandidateError:
            raise
        except (Exception, SystemExit) as error:
            raise raised(error) from error

    def answer(self, choice: Choice) -> Assortment:
        try:
            self._policy.observe(choice)
            return self._offer()
        except CandidateError:
            raise
        except (Exception, SystemExit) as error:
            raise raised(error) from error
