"""The one list of scenarios behind `check`, the pytest cases and the command."""

from collections.abc import Callable
from dataclasses import dataclass
from types import ModuleType

from mnl_ref.oracle.scenarios.session import Session

Play = Callable[[Session], None]


@dataclass(frozen=True)
class Scenario:
    """A named way to play customers. `customers` is roughly how many, at the default budget."""

    name: str
    description: str
    customers: int
    play: Play


_ENTERED: dict[str, Scenario] = {}


def scenario(customers: int) -> Callable[[Play], Play]:
    """Enter a function in the list, under its own name."""

    def register(play: Play) -> Play:
        name = play.__name__.replace("_", "-")
        _ENTERED[name] = Scenario(name, play.__doc__ or "", customers, play)
        return play

    return register


def entered_by(module: ModuleType) -> dict[str, Scenario]:
    """A module's scenarios, in its own order."""
    return {name: entry for name, entry in _ENTERED.items() if entry.play.__module__ == module.__name__}
