"""A Python candidate in this process: a factory of policies, or a loop."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from typing import Any

import numpy as np

from mnl_ref.inputs import Choice, expect
from mnl_ref.oracle.candidates.base import (
    BadOfferError,
    Candidate,
    CandidateError,
    UnsupportedError,
    optional_inputs,
    raised,
)
from mnl_ref.oracle.candidates.clock import time_limit
from mnl_ref.oracle.candidates.loop import Looping, is_loop, signature_of
from mnl_ref.oracle.paper.history import Setting

KNOWN_TO_THE_SELLER = ("revenues", "constraint", "horizon", "seed")


def as_written(offer: Any) -> list[Any]:
    """A copy of an offer, which the candidate cannot change later."""
    if isinstance(offer, np.ndarray) and offer.ndim == 1:
        return list(offer.tolist())
    if not isinstance(offer, Iterable):
        raise BadOfferError(f"the candidate's offer is not a collection of products, but {offer!r:.200}")
    return list(offer)


@contextmanager
def candidate_code() -> Iterator[None]:
    """A block in which NotImplementedError declines the setting, and any other error is a breakdown."""
    try:
        yield
    except NotImplementedError as reason:
        raise UnsupportedError(str(reason) or "not implemented") from None
    except CandidateError:
        raise
    except (Exception, SystemExit) as error:
        raise raised(error) from None


class InProcess(Candidate):
    """It declines a setting by raising NotImplementedError, and asks for more in an attribute `accepts`."""

    def __init__(self, code: Callable[..., Any]) -> None:
        super().__init__()
        expect(callable(code), code, "the candidate must be a class or a function")
        name = getattr(code, "__qualname__", "<")
        if "<" not in name and code.__module__ != "__main__":
            self.target = f"{code.__module__}:{name}"
        self._code = code
        self._loops = is_loop(code)
        self.policy: Any = None
        self._fifth: list[str] | None = None  # where arguments go by name, the name of the choice function
        with suppress(TypeError, ValueError):
            named = signature_of(code)
            others = [name for name in named.parameters if name not in KNOWN_TO_THE_SELLER]
            fifth = others[:1] if self._loops else []
            named.bind(**dict.fromkeys([*KNOWN_TO_THE_SELLER, *fifth]))
            if {"revenues", "constraint"} <= set(named.parameters):
                self._fifth = fifth
        asked = getattr(code, "accepts", ())
        if isinstance(asked, str | list | tuple | set | frozenset):
            self.accepts = optional_inputs(asked)

    def build(self, setting: Setting) -> Any:
        """The policy that the factory makes for this setting, or a `Looping` for a loop."""

        def call(*choose: object) -> Any:
            values = (list(setting.revenues), setting.constraint, setting.horizon, setting.seed, *choose)
            if self._fifth is None:
                return self._code(*values)
            return self._code(**dict(zip([*KNOWN_TO_THE_SELLER, *self._fifth], values, strict=True)))

        return Looping(call) if self._loops else call()

    def begin(self, setting: Setting) -> list[Any]:
        self.forget()
        with candidate_code():
            self.policy = self.build(setting)
            offer = as_written(self.policy.select())
            self.shows_state = callable(getattr(self.policy, "oracle_state", None))
            return offer

    def show(self) -> Any:
        with candidate_code():
            return self.policy.oracle_state()

    def reply(self, choice: Choice) -> list[Any]:
        try:
            self.policy.observe(choice)
            return as_written(self.policy.select())
        except CandidateError:
            raise
        except (Exception, SystemExit) as error:
            raise raised(error) from None

    def interruptible(self, seconds: float) -> AbstractContextManager[None]:
        return time_limit(seconds)

    def forget(self) -> bool:
        if isinstance(self.policy, Looping):
            self.policy.close()
        self.policy = None
        return False
